import Provider, { errors } from 'oidc-provider';

// The provider reads each of these values and then writes that it is used, so copies that arrive
// together all pass. Here each must also be spent, and the losers get the provider's usual error.

/**
 * Of all who give the same name before `exp`, in seconds since 1970, one is told `true`. Without
 * `exp` the name is kept only until the provider's own record tells.
 */
export type Spend = (name: readonly string[], exp?: number) => Promise<boolean>;

/**
 * Client assertions, DPoP proofs and proofs of client attestation all ask `unique`, and each caller
 * has its own error for `false`. The provider's record is still kept, and knows older values.
 */
export function spendReplayable({ ReplayDetection }: Provider, spend: Spend): void {
  const unique = ReplayDetection.unique.bind(ReplayDetection);
  ReplayDetection.unique = async (iss, jti, exp) =>
    (await spend(['ReplayDetection', iss, jti], exp)) && unique(iss, jti, exp);
}

/** A user code is used up by `confirm` or `abort`, and refused if it is found `inFlight`. */
export function spendUserCodes({ DeviceCode }: Provider, spend: Spend): void {
  const find = DeviceCode.findByUserCode.bind(DeviceCode);
  const findAndSpend: (...asked: Parameters<typeof find>) => ReturnType<typeof find> = async (
    ...asked
  ) => {
    const code = await find(...asked);
    const { route, params } = Provider.ctx?.oidc ?? {};
    const answered = route === 'code_verification' && (params?.confirm || params?.abort);
    if (!answered || !code || code.inFlight || code.isExpired) return code;
    const first = await spend(['DeviceCode', code.jti], code.exp);
    return first ? code : Object.assign(code, { inFlight: true });
  };
  Object.assign(DeviceCode, { findByUserCode: findAndSpend });
}

/** An update that rotates its token destroys the old one just before it saves the new. */
export function spendRotatedTokens({ RegistrationAccessToken }: Provider, spend: Spend): void {
  const { destroy } = RegistrationAccessToken.prototype;
  RegistrationAccessToken.prototype.destroy = async function () {
    const rotated = Provider.ctx?.oidc?.entities.RotatedRegistrationAccessToken === this;
    if (rotated && !(await spend(['RegistrationAccessToken', this.jti]))) {
      throw new errors.InvalidToken('registration access token not found');
    }
    return destroy.call(this);
  };
}

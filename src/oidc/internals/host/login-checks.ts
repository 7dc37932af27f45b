import { errors, type interactionPolicy, type KoaContextWithOIDC } from 'oidc-provider';

/** The reasons of the `login` prompt's checks that compare `acr` as text. */
export const ACR_CHECKS: readonly string[] = ['essential_acr', 'essential_acrs'];

/** The reason of the check that compares the session's one date with `max_age`. */
export const AGE_CHECK = 'max_age';

/** The reason of the check that compares the session with `id_token_hint`. */
export const HINT_CHECK = 'id_token_hint';

/** The reasons of the checks with which an app names the account that it expects. */
export const SUBJECT_CHECKS: readonly string[] = [HINT_CHECK, 'claims_id_token_sub_value'];

/**
 * For a prompt that has taken over another's checks. The constructor would add a second check for
 * `prompt=<name>`. Set afterwards, `requestable` only makes the provider accept that value.
 */
export function inheritRequestable(
  prompt: interactionPolicy.Prompt,
  from: interactionPolicy.Prompt,
): void {
  prompt.requestable = from.requestable;
}

/**
 * The hint's check looks at the entity `IdTokenHint`, which is what `IdToken.validate` returns. The
 * provider sets it when a request starts, and not when it resumes.
 */
export async function reloadHint({ oidc }: KoaContextWithOIDC): Promise<void> {
  const hint = oidc.params?.id_token_hint;
  if (typeof hint !== 'string' || !oidc.client) return;
  const token = await oidc.provider.IdToken.validate(hint, oidc.client).catch(() => {
    throw new errors.LoginRequired('id_token_hint is no longer valid');
  });
  oidc.entity('IdTokenHint', token);
}

import { errors, interactionPolicy, type KoaContextWithOIDC } from 'oidc-provider';
import { finishedIn } from '../internals/kept-proofs.js';

/** With these an app names the account that it expects. */
const SUBJECT_CHECKS = ['id_token_hint', 'claims_id_token_sub_value'];

/** The provider reads the hint when a request starts, and not when it resumes. */
async function reloadHint({ oidc }: KoaContextWithOIDC): Promise<void> {
  const hint = oidc.params?.id_token_hint;
  if (typeof hint !== 'string' || !oidc.client) return;
  const token = await oidc.provider.IdToken.validate(hint, oidc.client).catch(() => {
    throw new errors.LoginRequired('id_token_hint is no longer valid');
  });
  oidc.entity('IdTokenHint', token);
}

/**
 * When someone else signs in, the provider would give the app that account for a hint, and ask again
 * for ever for a `sub` claim. OpenID Connect Core, section 3.1.2.2, wants an error for both.
 */
export function heldToNamedAccount(check: interactionPolicy.Check): interactionPolicy.Check {
  if (!SUBJECT_CHECKS.includes(check.reason)) return check;
  const mismatched = async (ctx: KoaContextWithOIDC): Promise<boolean> => {
    const finished = finishedIn(ctx.oidc.result?.login);
    if (!finished || finished.byHost) return check.check(ctx);
    if (check.reason === 'id_token_hint') await reloadHint(ctx);
    if (await check.check(ctx)) throw new errors.LoginRequired(check.description);
    return false;
  };
  return new interactionPolicy.Check(check.reason, check.description, mismatched, check.details);
}

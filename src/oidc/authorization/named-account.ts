import { errors, type interactionPolicy, type KoaContextWithOIDC } from 'oidc-provider';
import { HINT_CHECK, reloadHint, SUBJECT_CHECKS } from '../internals/host/login-checks.js';
import { finishedIn } from '../internals/kept-proofs.js';

/**
 * When someone else signs in, the provider would give the app that account for a hint, and ask again
 * for ever for a `sub` claim. OpenID Connect Core, section 3.1.2.2, wants an error for both.
 */
export function heldToNamedAccount(check: interactionPolicy.Check): interactionPolicy.Check {
  if (!SUBJECT_CHECKS.includes(check.reason)) return check;
  const mismatched = async (ctx: KoaContextWithOIDC): Promise<boolean> => {
    const finished = finishedIn(ctx.oidc.result?.login);
    if (!finished || finished.byHost) return check.check(ctx);
    if (check.reason === HINT_CHECK) await reloadHint(ctx);
    if (await check.check(ctx)) throw new errors.LoginRequired(check.description);
    return false;
  };
  return { ...check, check: mismatched };
}

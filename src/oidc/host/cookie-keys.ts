import type Provider from 'oidc-provider';
import type { Configuration, Interaction } from 'oidc-provider';
import type { Core } from '../../core/core.js';
import { acceptUnsigned } from '../internals/host/unsigned-cookies.js';
import { handoverIn, sessionSignIn } from '../internals/kept-proofs.js';
import { sessionOf } from '../internals/session-model.js';

// An interaction's cookie holds only the `uid` that is also in its address, so it must be signed.

export function cookiesFor(
  core: Pick<Core, 'keyring'>,
  { cookies, adapter }: Configuration,
): Configuration['cookies'] {
  if (cookies?.keys) return cookies;
  // A host with an adapter has sessions already, whose cookies have no signature to check.
  const long = adapter ? { signed: false, ...cookies?.long } : { ...cookies?.long };
  return { ...cookies, long, keys: core.keyring.cookieKeys };
}

/** Since then a sign-in's prompts have our details, and those that follow have a session that we judged. */
async function isFromBeforePlugin(provider: Provider, interaction: Interaction): Promise<boolean> {
  if (handoverIn(interaction.prompt.details)) return false;
  const session = await sessionOf(provider, interaction);
  return !session || !sessionSignIn(session);
}

/** A sign-in that was under way when the plugin brought the first keys has no signature. */
export function finishEarlierSignIns(
  core: Pick<Core, 'keyring'>,
  provider: Provider,
  { cookies, adapter }: Configuration,
): void {
  if (cookies?.keys || cookies?.short?.signed === false || !adapter) return;
  acceptUnsigned(provider, core.keyring.cookieKeys, (interaction) =>
    isFromBeforePlugin(provider, interaction),
  );
}

import {
  type Configuration,
  type Interaction,
  interactionPolicy,
  type KoaContextWithOIDC,
} from 'oidc-provider';
import { type Core, urlOf } from '../../core/core.js';
import { SetupError } from '../../outcomes/errors.js';
import { DAY, SECOND } from '../../runtime/clock.js';
import { OPENING_LINK, ownReturnPath } from '../clients/own-client.js';
import { miswired } from '../host/wiring.js';
import { isMountedAtIssuer } from '../internals/named-routes.js';
import { setInteractionCookie } from '../internals/provider-cookies.js';
import { setCookie } from '../request/cookies.js';

import { OWN_PROMPT, policyFor } from './prompts.js';

/** Remembers which app an interaction was for, so that there is a way back once it is gone. */
export const APP_COOKIE = 'app';

export function signInPath(uid: string): string {
  return `/sign-in/${uid}`;
}

/** The provider follows the request, and our pages the issuer. Both must be in one place. */
function checkMountPath(core: Pick<Core, 'logger'>, ctx: KoaContextWithOIDC): void {
  if (isMountedAtIssuer(ctx)) return;
  throw miswired(
    core,
    'issuer: its path is not where the provider is mounted; make them the same, or mount it at the root and put the prefix in `routes`',
  );
}

/** Adds our checks to the host's policy, and shares the prompts out between its pages and ours. */
export function interactionsFor(core: Core, host: Configuration): Configuration['interactions'] {
  const hostUrl = host.interactions?.url;
  const hostSignsIn = core.settings.login === 'host';
  if (hostSignsIn && !hostUrl) {
    throw new SetupError("interactions.url: login 'host' needs it, to find your sign-in page");
  }

  function isOurs({ prompt, params, lastSubmission }: Interaction): boolean {
    if (prompt.name === OWN_PROMPT) return true;
    if (ownReturnPath(params) === OPENING_LINK && !lastSubmission) return true;
    return !hostSignsIn && 'passkeys' in prompt.details;
  }

  return {
    policy: policyFor(core, host.interactions?.policy ?? interactionPolicy.base()),
    async url(ctx, interaction) {
      const { uid, params, returnTo, exp } = interaction;
      const path = signInPath(uid);
      checkMountPath(core, ctx);
      const resumePath = new URL(returnTo).pathname.slice(core.settings.basePath.length);
      const app = encodeURIComponent(String(params.client_id));
      for (const at of [path, resumePath]) {
        setCookie(core, ctx, { name: APP_COOKIE, path: at, life: DAY }, app);
      }
      const ours = !hostUrl || isOurs(interaction);
      if (!ours || host.cookies?.short?.path) {
        // The provider sets its cookie for one path. The passkey button posts to ours.
        setInteractionCookie(ctx, uid, {
          sameSite: 'lax',
          ...host.cookies?.short,
          path: `${core.settings.basePath}${path}`,
          expires: new Date(exp * SECOND),
        });
      }
      if (ours) return urlOf(core, path);
      const theirs = await hostUrl(ctx, interaction);
      if (!new URL(theirs, returnTo).href.startsWith(urlOf(core, signInPath('')))) return theirs;
      throw miswired(core, "interactions.url: the plugin's pages are under /sign-in; move yours");
    },
  };
}

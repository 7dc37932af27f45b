import { type Configuration, type Interaction, interactionPolicy } from 'oidc-provider';
import type { Core } from '../../core/core.js';
import { SetupError } from '../../outcomes/errors.js';
import { DAY, SECOND } from '../../runtime/clock.js';
import { OPENING_LINK, ownReturnPath } from '../clients/own-client.js';
import { miswired } from '../host/wiring.js';
import { mountOf } from '../internals/koa-mounting.js';
import { setInteractionCookie } from '../internals/provider-cookies.js';
import { setCookieAt } from '../request/cookies.js';
import { isAway, leadsHome, placeAt } from '../request/place.js';

import { OWN_PROMPT, policyFor } from './prompts.js';

/** Remembers which app an interaction was for, so that there is a way back once it is gone. */
export const APP_COOKIE = 'app';

export function signInPath(uid: string): string {
  return `/sign-in/${uid}`;
}

/** The provider follows the request. Where our pages cannot, it would resume away from them. */
function checkMount(core: Pick<Core, 'settings' | 'logger'>, mount: string): void {
  if (leadsHome(core.settings, mount) || isAway(core.settings, mount)) return;
  throw miswired(
    core,
    core.settings.mountedAt === undefined
      ? 'issuer: the provider is mounted at a path with unusual characters; put that path in the issuer'
      : 'mountedAt: the provider is mounted elsewhere; correct it, or leave it out',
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
      const mount = mountOf(ctx);
      checkMount(core, mount);
      const { pages } = placeAt(core, ctx.oidc.provider, mount);
      const page = pages + signInPath(uid);
      const { origin } = core.settings;
      const app = encodeURIComponent(String(params.client_id));
      for (const path of [page, new URL(returnTo).pathname]) {
        setCookieAt(core, ctx, { name: APP_COOKIE, path, life: DAY }, app);
      }
      const ours = !hostUrl || isOurs(interaction);
      if (!ours || host.cookies?.short?.path) {
        // The provider sets its cookie for one path. The passkey button posts to ours.
        setInteractionCookie(ctx, uid, {
          sameSite: 'lax',
          ...host.cookies?.short,
          path: page,
          expires: new Date(exp * SECOND),
        });
      }
      if (ours) return origin + page;
      const theirs = await hostUrl(ctx, interaction);
      if (!new URL(theirs, returnTo).href.startsWith(origin + pages + signInPath('')))
        return theirs;
      throw miswired(
        core,
        "interactions.url: the plugin's pages are under /sign-in; move yours, or set pathPrefix",
      );
    },
  };
}

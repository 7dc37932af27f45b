import * as oidc from 'openid-client';
import type { Door } from '../rules/apps.js';
import type { Level } from '../rules/secrets.js';
import type { SignIn } from '../rules/sign-ins.js';
import type { World } from '../world.js';
import type { Browser } from './browser.js';

export const DEVICE_GRANT = 'urn:ietf:params:oauth:grant-type:device_code';

const SCOPE = 'openid offline_access tenants groups';

/** The server has one API for each level. */
export const audienceOf = (level: Level) => `https://${level}.example.com/api`;

const resourceOf = ({ api }: Door) => api && { resource: audienceOf(api) };

/** Only the refusal that the door is meant to give counts as one, and gives nothing. */
const unless = <T>(isRefusal: (error) => boolean, call: Promise<T>) =>
  call.catch((error) => (isRefusal(error) ? undefined : Promise.reject(error)));

const isOneOf =
  (...errors: string[]) =>
  ({ error }) =>
    errors.includes(error);

export interface Claims {
  tenants?: { slug: string; role: string }[];
  groups?: string[];
  roles?: string[];
}

/** An API asks, with a secret of its own. */
export const introspect = ({ server }: World, token: string) =>
  server.app.introspect(token) as Promise<Claims & { active: boolean }>;

export const userinfo = ({ door, tokens, account }: SignIn) =>
  unless(
    ({ status }) => status === 401,
    oidc.fetchUserInfo(door.app.party.config, tokens.access_token, account.id),
  );

/** The app of a tenant that was made again has the same ID and secret, so it is asked in earnest. */
export const refresh = ({ door, tokens }: SignIn) =>
  unless(isOneOf('invalid_grant'), door.app.party.refresh(tokens));

/** Asks for the tokens that the browser has earned so far, if any. */
export type Collect = () => Promise<SignIn['tokens'] | undefined>;

async function enterCode(browser: Browser, door: Door): Promise<Collect | undefined> {
  const { config } = door.app.party;
  const started = await unless(
    ({ error_description: why }) => /not allowed for this client/.test(why),
    oidc.initiateDeviceAuthorization(config, { scope: SCOPE, ...resourceOf(door) }),
  );
  if (!started) return undefined;
  await (await browser.open(started.verification_uri_complete)).press('Allow');
  return () =>
    unless(
      isOneOf('authorization_pending', 'access_denied', 'unmet_authentication_requirements'),
      oidc.genericGrantRequest(config, DEVICE_GRANT, { device_code: started.device_code }),
    );
}

/** Takes a browser as far as the sign-in. A device that is given no code gets nothing. */
export async function knock(browser: Browser, door: Door): Promise<Collect | undefined> {
  if (door.device) return enterCode(browser, door);
  await browser.visit(door.app.party, { scope: SCOPE, ...resourceOf(door) });
  return async () => (browser.param('code') === null ? undefined : browser.tokens());
}

/** Single sign-on, which shows no page but the one on which a device is allowed. */
export async function entersSilently(browser: Browser, door: Door) {
  if (door.device) return (await (await enterCode(browser, door))?.()) !== undefined;
  const { url } = await door.app.party.request({ prompt: 'none', ...resourceOf(door) });
  const response = await browser.fetch(url);
  await response.arrayBuffer();
  return new URL(response.headers.get('location')).searchParams.has('code');
}

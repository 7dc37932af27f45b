import * as oidc from 'openid-client';
import type { SignIn } from '../rules/sign-ins.js';
import type { App } from '../rules/tenants.js';
import type { World } from '../world.js';
import type { Browser } from './browser.js';

/** Only the refusal that the door is meant to give counts as one. */
const worksUnless = (isRefusal: (error) => boolean, call: Promise<unknown>) =>
  call.then(
    () => true,
    (error) => (isRefusal(error) ? false : Promise.reject(error)),
  );

/** An API asks, with the shared app's secret. */
export const introspect = ({ server }: World, token: string) =>
  server.app.introspect(token) as Promise<{
    active: boolean;
    tenants?: { slug: string; role: string }[];
  }>;

export const userinfoAnswers = ({ server }: World, { tokens, account }: SignIn) =>
  worksUnless(
    ({ status }) => status === 401,
    oidc.fetchUserInfo(server.app.config, tokens.access_token, account.id),
  );

/** The app of a tenant that was made again has the same ID and secret, so it is asked in earnest. */
export function refreshes({ server }: World, signIn: SignIn) {
  const call = (signIn.tenant ?? server).app.refresh(signIn.tokens);
  return worksUnless(
    ({ error }) => error === 'invalid_grant',
    call.then((tokens) => Object.assign(signIn, { tokens })),
  );
}

/** Single sign-on, which shows no page. */
export async function entersSilently(browser: Browser, app: App) {
  const response = await browser.fetch((await app.request({ prompt: 'none' })).url);
  await response.arrayBuffer();
  return new URL(response.headers.get('location')).searchParams.has('code');
}

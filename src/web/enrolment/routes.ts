import { renderSVG } from 'uqr';
import { type Account, claimantOf } from '../../accounts/account.js';
import {
  type Added,
  type Addition,
  keyAddition,
  totpAddition,
} from '../../accounts/changes/additions.js';
import { addFactor, bySignIn } from '../../accounts/changes/factor-changes.js';
import { type KeyOrder, keyCreationOptions } from '../../accounts/changes/new-key.js';
import { newTotpSecret, totpUri } from '../../factors/totp.js';
import type { Outcome, Refusal } from '../../outcomes/outcome.js';
import type { Evidence } from '../../policy/factors.js';
import type { Enrollable } from '../../policy/next-step.js';
import type { Requirement } from '../../policy/requirements.js';
import { MINUTE } from '../../runtime/clock.js';
import { render, sendOptions } from '../page/respond.js';
import type { Handler, Routes } from '../page/routes.js';
import { type Stash, stash } from '../page/stash.js';
import type { Visit } from '../page/visit.js';

/** Leave to add one kind of factor. A sign-in and the account page each give it their own way. */
export interface Enrolment {
  visit: Visit;
  /** The page that the person comes from and goes back to. */
  path: string;
  browser: string;
  account: Account;
  proofs: readonly Evidence[];
  /** What a new key is wanted for. */
  requirements: readonly Requirement[];
  /** The page offers a passkey for this device, and may make it without a dialog. */
  onThisDevice?: boolean;
  added(added: Added, addition: Addition): Promise<void>;
  refused(refusal: Refusal): Promise<void>;
}

/** Answers the request itself when the factor may not be added now. */
export type Enroller = (method: Enrollable, handler: Handler<Enrolment>) => Handler;

async function add(enrolment: Enrolment, addition: Outcome<Addition>): Promise<void> {
  if (!addition.ok) return enrolment.refused(addition);
  const { visit, account, proofs } = enrolment;
  const guard = bySignIn(visit.core, proofs, { action: 'add', method: addition.method });
  const added = await addFactor(visit.core, account, addition, guard);
  return added.ok ? enrolment.added(added, addition) : enrolment.refused(added);
}

function orderOf(enrolment: Enrolment, method: KeyOrder['method']): KeyOrder {
  const { visit, browser, account, requirements, onThisDevice } = enrolment;
  const automatic = onThisDevice && visit.form('automatic') !== '';
  return { browser, method, owner: claimantOf(account), requirements, automatic };
}

/** Phones reload a tab after a switch to the authenticator app, so the secret must outlast that. */
function unconfirmedSecret({ visit, path, browser, account }: Enrolment): Stash<string> {
  return stash(
    visit,
    { name: 'app', path: `${path}/app`, life: 30 * MINUTE },
    browser + account.id,
  );
}

function showAppPage(enrolment: Enrolment, message?: Refusal): void {
  const { visit, path, account } = enrolment;
  const secret = unconfirmedSecret(enrolment).peek() ?? newTotpSecret();
  unconfirmedSecret(enrolment).put(secret);
  const uri = totpUri({ issuer: visit.core.settings.serviceName, login: account.login, secret });
  const svg = Buffer.from(renderSVG(uri, { border: 4, pixelSize: 1, ecc: 'M' })).toString('base64');
  render(visit, 'set-up-app', {
    message,
    path,
    uri,
    qr: `data:image/svg+xml;base64,${svg}`,
    key: secret.match(/.{1,4}/g)?.join(' '),
    replacing: account.totp !== undefined,
  });
}

export function enrolmentRoutes(routes: Routes, prefix: string, enroller: Enroller): void {
  for (const method of ['passkey', 'security-key'] as const) {
    routes.post(
      `${prefix}/add/${method}/options`,
      enroller(method, async (enrolment) => {
        const { visit, onThisDevice } = enrolment;
        const order = orderOf(enrolment, method);
        const hints: ['client-device'] | undefined = onThisDevice ? ['client-device'] : undefined;
        sendOptions(visit, await keyCreationOptions(visit.core, order, hints));
      }),
    );
    routes.post(
      `${prefix}/add/${method}`,
      enroller(method, async (enrolment) => {
        const { core, form } = enrolment.visit;
        const order = orderOf(enrolment, method);
        await add(enrolment, await keyAddition(core, order, form('credential'), form('name')));
      }),
    );
  }

  routes.get(`${prefix}/app`, enroller('totp', showAppPage));
  routes.post(
    `${prefix}/app`,
    enroller('totp', async (enrolment) => {
      const { core, form } = enrolment.visit;
      const secret = unconfirmedSecret(enrolment).peek();
      if (!secret) return showAppPage(enrolment, { ok: false, reason: 'app-set-up-expired' });
      const addition = await totpAddition(core, secret, form('code'));
      if (!addition.ok) return showAppPage(enrolment, addition);
      unconfirmedSecret(enrolment).clear();
      await add(enrolment, addition);
    }),
  );
}

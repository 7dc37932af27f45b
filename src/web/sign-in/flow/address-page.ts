import type { Account } from '../../../accounts/account.js';
import { hasCurrentCode, mailCode } from '../../../accounts/changes/email-code.js';
import type { Refusal } from '../../../outcomes/outcome.js';
import type { AddressStep } from '../../../policy/addresses.js';
import type { Message } from '../../page/respond.js';
import { render } from '../../page/respond.js';
import type { Flow } from './flow.js';
import { saveProgress } from './flow.js';
import type { Stage } from './stage.js';
import { pageValues } from './step-pages.js';

export type AtAddress = Stage<Extract<AddressStep, { required: boolean }>>;

export async function sendCode(flow: Flow, account: Account): Promise<Refusal | undefined> {
  const sent = await mailCode(flow.core, account);
  if (!sent.ok) return sent;
  flow.progress.address = { mailed: account.pendingEmail };
  await saveProgress(flow);
  return undefined;
}

/** A code is mailed as the page first shows, and again once it has expired. */
async function ensureCode(flow: Flow, account: Account): Promise<Refusal | undefined> {
  const current = await hasCurrentCode(flow.core, account);
  if (current && flow.progress.address?.mailed === account.pendingEmail) return undefined;
  const unsent = await sendCode(flow, account);
  // An address that has had its share of mail can still use the last code.
  return current ? undefined : unsent;
}

export async function showAddress(flow: Flow, stage: AtAddress, message?: Message): Promise<void> {
  const { account, next } = stage;
  const verifying = next.step === 'verify-address';
  const unsent = verifying ? await ensureCode(flow, account) : undefined;
  render(flow, 'sign-in/address', {
    ...(await pageValues(flow, stage)),
    message: unsent ?? message,
    verifying,
    required: next.required,
    address: verifying ? account.pendingEmail : flow.form('email') || account.pendingEmail,
  });
}

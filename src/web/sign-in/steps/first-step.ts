import type { Claimant } from '../../../accounts/account.js';
import { findClaimant } from '../../../accounts/repository.js';
import { checkKey, keyRequestOptions } from '../../../accounts/sign-in/check-key.js';
import { checkSecret, type Proven } from '../../../accounts/sign-in/check-secret.js';
import { type Outcome, refuse } from '../../../outcomes/outcome.js';
import { sendOptions } from '../../page/respond.js';
import { advance } from '../flow/advance.js';
import { passkeyRequest, showFirstStep } from '../flow/first-step-page.js';
import type { Flow } from '../flow/flow.js';
import { addProof } from '../flow/stage.js';

async function typedClaimant({ core, form }: Flow): Promise<Claimant | undefined> {
  return form('login').trim() === '' ? undefined : findClaimant(core, form('login'));
}

async function check(flow: Flow): Promise<Outcome<Proven & { attachment?: string }>> {
  const { core, form } = flow;
  const claimant = await typedClaimant(flow);
  if (form('credential') || form('method') === 'passkey' || core.settings.login === 'host') {
    return checkKey(core, passkeyRequest(flow, claimant), form('credential'));
  }
  if (!claimant) return refuse('login-missing');
  if (form('password') === '') return refuse('password-missing');
  return checkSecret(core, claimant, 'password', form('password'));
}

export async function sendPasskeyOptions(flow: Flow): Promise<void> {
  const request = passkeyRequest(flow, await typedClaimant(flow));
  sendOptions(flow, await keyRequestOptions(flow.core, request));
}

export async function takeFirstStep(flow: Flow): Promise<void> {
  const proven = await check(flow);
  if (!proven.ok) return showFirstStep(flow, { message: proven });
  const can = flow.form('device').split(' ');
  const { accountId, leaving, address } = flow.progress;
  const same = (accountId ?? flow.handover.known?.accountId) === proven.account.id;
  flow.progress = {
    proofs: [],
    ...(same && { leaving, address }),
    device: {
      platform: can.includes('platform'),
      automatic: can.includes('automatic'),
      borrowed: proven.attachment === 'cross-platform',
    },
  };
  addProof(flow, proven.account, proven.proof);
  await advance(flow, proven.account);
}

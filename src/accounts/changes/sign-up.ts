import type { Core } from '../../core/core.js';
import { recordEvent } from '../../events/record-event.js';
import { isEmail, loginProblem } from '../../input/names.js';
import { type Outcome, type Refusal, refuse } from '../../outcomes/outcome.js';
import type { Account } from '../account.js';
import { newAccount } from '../account.js';
import { mailLink } from '../links.js';
import type { Lookup } from '../repository.js';
import { findClaimant, saveAccount } from '../repository.js';
import { type Added, type Addition, withAddition } from './additions.js';
import { holdsUnverifiedLogin, mailVerification, managesEmail, releaseLogin } from './email.js';

export interface Applicant {
  login: string;
  /** The login is an address, and a mailed link has proved it. */
  verified: boolean;
  /** The address that an invitation has proved, for a login that is no address. */
  invited?: { address: string; tenant: string };
}

/** `login-claimable`: it is taken, but the owner of that mailbox can have it. */
export async function signUpRefusal(
  core: Core,
  { login, verified }: Applicant,
): Promise<Refusal | undefined> {
  const problem = loginProblem(login);
  if (problem) return refuse(problem);
  const { account } = await findClaimant(core, login);
  if (!account) return undefined;
  const claimable = managesEmail(core) && isEmail(login) && holdsUnverifiedLogin(account, login);
  if (!claimable) return refuse('login-taken');
  return verified ? undefined : refuse('login-claimable');
}

export async function mailClaim(core: Core, login: string): Promise<Outcome<object>> {
  const refusal = await signUpRefusal(core, { login, verified: false });
  if (refusal?.reason !== 'login-claimable') return refusal ?? refuse('login-free');
  const sent = await mailLink(core, { purpose: 'claim-login', address: login }, login);
  return sent ? { ok: true } : refuse('too-many-mails');
}

/** An admin may have invited a mailbox of their own, so this address is their tenant's word. */
async function invitedAddress(
  core: Lookup,
  { invited }: Applicant,
  since: number,
): Promise<Partial<Account>> {
  if (!invited || (await findClaimant(core, invited.address)).account) return {};
  return { email: invited.address, tenantsWords: [{ tenant: invited.tenant, since }] };
}

export async function signUp(
  core: Core,
  applicant: Applicant,
  addition: Addition,
): Promise<Outcome<Added>> {
  const { login, verified } = applicant;
  const refusal = await signUpRefusal(core, applicant);
  if (refusal) return refusal;
  if (verified) await releaseLogin(core, login);

  const createdAt = core.clock();
  const blank = newAccount({
    login,
    origin: 'sign-up',
    createdAt,
    locale: core.caller.locale,
    email: verified ? login : undefined,
    pendingEmail: !verified && isEmail(login) ? login : undefined,
    ...(await invitedAddress(core, applicant, addition.proof?.at ?? createdAt)),
  });
  const added = withAddition(core, blank, addition);
  if (!added.ok) return added;
  const saved = await saveAccount(core, added.account);
  if (!saved.ok) return (await signUpRefusal(core, applicant)) ?? refuse('already-added');

  const { method, name = '' } = addition;
  await recordEvent(core, 'account-created', saved, { origin: 'sign-up' });
  await recordEvent(core, 'factor-added', saved, { method, name });
  if (saved.account.pendingEmail) {
    core.background.run('mail (verify-email)', () => mailVerification(core, saved.account));
  }
  return { ...saved, codes: added.codes };
}

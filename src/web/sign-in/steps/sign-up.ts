import {
  type Addition,
  keyAddition,
  passwordAddition,
} from '../../../accounts/changes/additions.js';
import { type KeyOrder, keyCreationOptions } from '../../../accounts/changes/new-key.js';
import {
  type Applicant,
  mailClaim,
  signUp,
  signUpRefusal,
} from '../../../accounts/changes/sign-up.js';
import { acceptInvitation } from '../../../accounts/memberships/invitations.js';
import { isEmail, normaliseLogin } from '../../../input/names.js';
import { type Outcome, refuse } from '../../../outcomes/outcome.js';
import type { Requirement } from '../../../policy/requirements.js';
import { requirementOf } from '../../../policy/tenant-policy.js';
import { linkToken, waitingForLink } from '../../links/links.js';
import { type Message, notice, render, sendOptions } from '../../page/respond.js';
import type { Handler, Routes } from '../../page/routes.js';
import { showFirstStep } from '../flow/first-step-page.js';
import { type Flow, flowApp, inFlow } from '../flow/flow.js';
import { type SignUpDoor, signUpDoor } from '../flow/sign-up-door.js';
import { addProof } from '../flow/stage.js';
import { afterAdding } from './enrol.js';

type SignUp = Flow & SignUpDoor;

function signingUp(handler: Handler<SignUp>): Handler {
  return inFlow(async (flow) => {
    const door = await signUpDoor(flow);
    return door
      ? handler({ ...flow, ...door })
      : showFirstStep(flow, { message: refuse('sign-up-closed') });
  });
}

/** The address that the invitation proves, since its link went nowhere else. */
function mailedTo({ invitation: open }: SignUp): Applicant['invited'] {
  const { mailOnly, address, tenant } = open?.invitation ?? {};
  return mailOnly && address && tenant ? { address, tenant } : undefined;
}

function applicantOf(flow: SignUp): Applicant {
  const login = normaliseLogin(flow.form('login'));
  const invited = mailedTo(flow);
  const verified = login === flow.progress.claimed || login === invited?.address;
  return { login, verified, invited: isEmail(login) ? undefined : invited };
}

/** The first passkey is made to fit the policy that the account will be under. */
function passkeyOrder(flow: SignUp): KeyOrder {
  const requirements: Requirement[] = [
    { level: flow.core.settings.policy.level, source: 'server' },
  ];
  const { invitation, tenant } = flow.invitation ?? {};
  if (tenant && invitation?.tenant) requirements.push(requirementOf(tenant.policy, invitation));
  const owner = { login: applicantOf(flow).login, account: undefined };
  return { browser: flow.interaction.uid, method: 'passkey', owner, requirements };
}

async function show(flow: SignUp, message?: Message): Promise<void> {
  const { core, form, path, progress, interaction, invitation } = flow;
  const suggested =
    progress.claimed ?? invitation?.invitation.address ?? interaction.params.login_hint;
  render(flow, 'sign-in/sign-up', {
    message,
    path,
    app: await flowApp(flow),
    withPassword: (form('switch') || form('method')) === 'password',
    login: form('login') || suggested,
    name: form('name'),
    joining: invitation?.tenant?.name,
    minLength: core.settings.password.minLength,
    claimable: message?.ok === false && message.reason === 'login-claimable',
  });
}

function firstFactor(flow: SignUp): Promise<Outcome<Addition>> {
  const { core, form } = flow;
  return form('method') === 'password'
    ? passwordAddition(core, applicantOf(flow).login, form('password'))
    : keyAddition(core, passkeyOrder(flow), form('credential'), form('name'));
}

async function create(flow: SignUp): Promise<void> {
  const { core, form, invitation } = flow;
  if (form('switch')) return show(flow);
  const applicant = applicantOf(flow);
  if (form('claim')) {
    const sent = await mailClaim(core, applicant.login);
    waitingForLink(flow).put(flow.interaction.uid);
    return show(flow, sent.ok ? notice('claim-sent') : sent);
  }

  const addition = (await signUpRefusal(core, applicant)) ?? (await firstFactor(flow));
  if (!addition.ok) return show(flow, addition);
  const admit = () => signUp(core, applicant, addition);
  const created = await (invitation ? acceptInvitation(core, invitation, admit) : admit());
  if (!created.ok) return show(flow, created);

  if (invitation) linkToken(flow, 'invitation').clear();
  const offered = flow.handover.demand.enrol === addition.method || undefined;
  flow.progress = { proofs: [], offered };
  addProof(flow, created.account, addition.proof);
  await afterAdding(flow, created, addition.method);
}

export function signUpRoutes(routes: Routes, prefix: string): void {
  routes.get(`${prefix}/sign-up`, signingUp(show));
  routes.post(`${prefix}/sign-up`, signingUp(create));
  routes.post(
    `${prefix}/sign-up/options`,
    signingUp(async (flow) => {
      // Asked before the dialog opens, so that no passkey is made for a login that is taken.
      const refusal = await signUpRefusal(flow.core, applicantOf(flow));
      if (refusal) return show(flow, refusal);
      sendOptions(flow, await keyCreationOptions(flow.core, passkeyOrder(flow)));
    }),
  );
}

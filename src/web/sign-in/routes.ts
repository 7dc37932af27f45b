import { errors } from 'oidc-provider';
import { declineOffer } from '../../accounts/sign-in/offers.js';
import { errorFor } from '../../oidc/authorization/authorization-check.js';
import { signInPath } from '../../oidc/authorization/interactions.js';
import { OPENING_LINK, ownReturnPath } from '../../oidc/clients/own-client.js';
import { SetupError } from '../../outcomes/errors.js';
import { refuse } from '../../outcomes/outcome.js';
import { enrolmentRoutes } from '../enrolment/routes.js';
import { linkToken } from '../links/links.js';
import { redirect } from '../page/respond.js';
import type { Routes } from '../page/routes.js';
import { query } from '../page/visit.js';
import { advance, showStage } from './flow/advance.js';
import { endWithError, type Flow, flowOf, inFlow, type Prompted, prompted } from './flow/flow.js';
import { isAt, recordStop, stageOf } from './flow/stage.js';
import { blockingTenant } from './flow/step-pages.js';
import { openedLinkRoutes } from './recovery/link.js';
import { recoveryRoutes } from './recovery/recovery.js';
import { addressRoutes } from './steps/address.js';
import { answerConsent, showConsent } from './steps/consent.js';
import { codesSaved, showNewCodes, signInEnroller } from './steps/enrol.js';
import { sendPasskeyOptions, takeFirstStep } from './steps/first-step.js';
import { sendKeyOptions, takeSecondStep } from './steps/second-step.js';
import { signUpRoutes } from './steps/sign-up.js';

async function show(visit: Prompted): Promise<void> {
  const { prompt, params } = visit.interaction;
  if (prompt.name === 'consent') return showConsent(visit);
  const flow = flowOf(visit);
  if (!flow) {
    throw new SetupError(
      `interactions.url: the prompt '${prompt.name}' needs a page of the host's`,
    );
  }
  const untouched = prompt.details.progress === undefined && query(flow, 'existing') === undefined;
  if (untouched && prompt.name === 'create') return redirect(flow, `${flow.path}/sign-up`);
  if (untouched && ownReturnPath(params) === OPENING_LINK && linkToken(flow, 'link').peek()) {
    return redirect(flow, `${flow.path}/link`);
  }
  return showStage(flow);
}

/** The app hears that its level was not met, if that is where the person gave up. */
async function cancel(flow: Flow): Promise<void> {
  const stage = await stageOf(flow);
  const source = isAt(stage, 'second-step', 'enrol', 'refuse') && stage.next.requirement.source;
  const unmet = source && source !== 'two-step';
  if (stage && !flow.progress.stopped) await recordStop(flow, stage);
  const gaveUp = unmet
    ? new errors.UnmetAuthenticationRequirements('the person did not reach the required level')
    : new errors.AccessDenied('the person cancelled the sign-in');
  await endWithError(flow, (isAt(stage, 'deny') && errorFor(stage.next)) || gaveUp);
}

async function notNow(flow: Flow): Promise<void> {
  const stage = await stageOf(flow);
  if (isAt(stage, 'verify-address', 'give-address') && !stage.next.required) {
    flow.progress.address = { declined: true };
    return advance(flow, stage.account);
  }
  if (!isAt(stage, 'offer')) return showStage(flow, refuse('not-now'));
  await declineOffer(flow.core, stage.account, stage.next);
  flow.progress.offered = true;
  await advance(flow, stage.account);
}

async function askToLeave(flow: Flow): Promise<void> {
  const stage = await stageOf(flow);
  const place = stage && blockingTenant(stage);
  if (!stage || !place) return showStage(flow, refuse('not-now'));
  flow.progress.accountId = stage.account.id;
  flow.progress.leaving = place.tenant;
  await advance(flow, stage.account);
}

function restart(flow: Flow): Promise<void> {
  flow.progress = { proofs: [], restarted: true };
  return advance(flow);
}

export function signInRoutes(routes: Routes): void {
  const path = signInPath(':uid');
  routes.get(path, prompted(show));
  routes.post(path, inFlow(takeFirstStep));
  routes.post(`${path}/options`, inFlow(sendPasskeyOptions));
  routes.post(`${path}/verify`, takeSecondStep);
  routes.post(`${path}/verify/options`, sendKeyOptions);
  routes.get(`${path}/codes`, showNewCodes);
  routes.post(`${path}/codes`, codesSaved);
  routes.post(`${path}/not-now`, inFlow(notNow));
  routes.post(`${path}/leave`, inFlow(askToLeave));
  routes.post(`${path}/restart`, inFlow(restart));
  routes.post(`${path}/cancel`, inFlow(cancel));
  routes.post(`${path}/consent`, prompted(answerConsent));
  enrolmentRoutes(routes, path, signInEnroller);
  addressRoutes(routes, path);
  signUpRoutes(routes, path);
  recoveryRoutes(routes, path);
  openedLinkRoutes(routes, path);
}

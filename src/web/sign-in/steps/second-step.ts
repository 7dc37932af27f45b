import { claimantOf } from '../../../accounts/account.js';
import {
  checkKey,
  type KeyRequest,
  keyRequestOptions,
} from '../../../accounts/sign-in/check-key.js';
import { checkSecret, type Proven } from '../../../accounts/sign-in/check-secret.js';
import { rememberBrowser } from '../../../accounts/sign-in/remembered-browsers.js';
import { keyId } from '../../../factors/webauthn/key-factor.js';
import { rememberedCookie, setCookie } from '../../../oidc/request/cookies.js';
import { type Outcome, refuse } from '../../../outcomes/outcome.js';
import type { Method } from '../../../policy/factors.js';
import { DAY } from '../../../runtime/clock.js';
import { sendOptions } from '../../page/respond.js';
import type { Handler } from '../../page/routes.js';
import { advance, showStage } from '../flow/advance.js';
import { type Flow, inFlow } from '../flow/flow.js';
import { addProof, isAt, stageOf } from '../flow/stage.js';
import { mayRemember, type SecondStep, showSecondStep } from '../flow/step-pages.js';

/** Only a factor that the policy asks for is checked, so nothing is spent or guessed out of turn. */
function atSecondStep(
  handler: (flow: Flow, stage: SecondStep, method: Method) => Promise<void>,
): Handler {
  return inFlow(async (flow) => {
    const stage = await stageOf(flow);
    if (!isAt(stage, 'second-step')) return showStage(flow, refuse('not-now'));
    const asked = stage.next.factors.find(({ method }) => method === flow.form('method'));
    if (asked) return handler(flow, stage, asked.method);
    const usedUp = flow.form('method') === 'recovery-code';
    return showSecondStep(flow, stage, refuse(usedUp ? 'wrong-recovery-code' : 'not-now'));
  });
}

function keyRequest(flow: Flow, { account }: SecondStep, method: KeyRequest['method']): KeyRequest {
  return {
    browser: flow.interaction.uid,
    purpose: 'second-step',
    method,
    claimant: claimantOf(account),
  };
}

function check(flow: Flow, stage: SecondStep, method: Method): Promise<Outcome<Proven>> {
  const { core, form } = flow;
  if (method === 'passkey' || method === 'security-key') {
    return checkKey(core, keyRequest(flow, stage, method), form('credential'));
  }
  const typed = form(method === 'password' ? 'password' : 'code');
  return checkSecret(core, claimantOf(stage.account), method, typed);
}

export const sendKeyOptions = atSecondStep(async (flow, stage, method) => {
  if (method !== 'passkey' && method !== 'security-key') {
    return showSecondStep(flow, stage, refuse('not-now'));
  }
  const wanted = stage.next.factors.map(({ factorId }) => factorId);
  const request = keyRequest(flow, stage, method);
  sendOptions(
    flow,
    await keyRequestOptions(flow.core, request, ({ id }) => wanted.includes(keyId(id))),
  );
});

export const takeSecondStep = atSecondStep(async (flow, stage, method) => {
  const { core, ctx, form } = flow;
  const proven = await check(flow, stage, method);
  if (!proven.ok) return showSecondStep(flow, stage, proven);
  const { account, proof } = proven;
  addProof(flow, account, proof);
  if (form('remember') && method !== 'password' && mayRemember(flow, stage)) {
    const cookie = {
      name: rememberedCookie(account.id),
      life: core.settings.rememberBrowser.days * DAY,
    };
    setCookie(core, ctx, cookie, await rememberBrowser(core, account));
  }
  await advance(flow, account);
});

import { proposeEmail } from '../../../accounts/changes/email.js';
import { checkCode } from '../../../accounts/changes/email-code.js';
import { bySignIn } from '../../../accounts/changes/factor-changes.js';
import { notice, redirect } from '../../page/respond.js';
import type { Handler, Routes } from '../../page/routes.js';
import type { AtAddress } from '../flow/address-page.js';
import { sendCode, showAddress } from '../flow/address-page.js';
import { advance } from '../flow/advance.js';
import type { Flow } from '../flow/flow.js';
import { inFlow } from '../flow/flow.js';
import { isAt, stageOf } from '../flow/stage.js';

function atAddress(handler: (flow: Flow, stage: AtAddress) => Promise<void>): Handler {
  return inFlow(async (flow) => {
    const stage = await stageOf(flow);
    // The link in the other mail may have verified it meanwhile.
    return isAt(stage, 'verify-address', 'give-address') ? handler(flow, stage) : advance(flow);
  });
}

async function takeAddress(flow: Flow, stage: AtAddress): Promise<void> {
  const { core, form } = flow;
  const guard = bySignIn(core, stage.proofs, { action: 'manage' });
  const saved = await proposeEmail(core, stage.account, form('email'), guard);
  if (!saved.ok) return showAddress(flow, stage, saved);
  flow.progress.address = { mailed: flow.progress.address?.mailed };
  await advance(flow, saved.account);
}

async function takeCode(flow: Flow, stage: AtAddress): Promise<void> {
  const { core, form } = flow;
  const proved = await checkCode(core, stage.account, form('code'));
  return proved.ok ? advance(flow, proved.account) : showAddress(flow, stage, proved);
}

export function addressRoutes(routes: Routes, prefix: string): void {
  const path = `${prefix}/address`;
  routes.post(
    path,
    atAddress((flow, stage) =>
      (stage.next.step === 'give-address' ? takeAddress : takeCode)(flow, stage),
    ),
  );
  routes.post(
    `${path}/again`,
    atAddress(async (flow, { account }) => {
      redirect(flow, flow.path, (await sendCode(flow, account)) ?? notice('code-sent'));
    }),
  );
  routes.post(
    `${path}/another`,
    atAddress((flow, { account }) => {
      flow.progress.address = { ...flow.progress.address, another: true };
      return advance(flow, account);
    }),
  );
}

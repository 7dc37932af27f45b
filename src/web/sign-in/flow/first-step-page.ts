import { findAccount } from '../../../accounts/repository.js';
import { type KeyRequest, keyRequestOptions } from '../../../accounts/sign-in/check-key.js';
import { ownReturnPath } from '../../../oidc/clients/own-client.js';
import { type Message, render } from '../../page/respond.js';
import { type Flow, flowApp } from './flow.js';
import { signUpDoor } from './sign-up-door.js';

export function passkeyRequest(
  { interaction }: Flow,
  claimant?: KeyRequest['claimant'],
): KeyRequest {
  return { browser: interaction.uid, purpose: 'first-step', method: 'passkey', claimant };
}

export async function showFirstStep(
  flow: Flow,
  { message, login }: { message?: Message; login?: string } = {},
): Promise<void> {
  const { core, interaction, handover, form, path } = flow;
  const { login_hint: hint } = interaction.params;
  const confirming = Boolean(ownReturnPath(interaction.params) && handover.demand.maxAge);
  const known =
    confirming && handover.known ? await findAccount(core, handover.known.accountId) : undefined;
  const unknownKey = message?.ok === false && message.reason === 'unknown-passkey';
  render(flow, 'sign-in/first-step', {
    message,
    path,
    confirming: Boolean(known),
    app: await flowApp(flow),
    login: form('login') || login || known?.login || hint,
    options: JSON.stringify(await keyRequestOptions(core, passkeyRequest(flow))),
    hostSignsIn: core.settings.login === 'host',
    maySignUp: !known && (await signUpDoor(flow)) !== undefined,
    signals: unknownKey && [
      { signalName: 'unknownCredential', rpID: core.rp.id, credentialID: message.values?.id },
    ],
  });
}

import { type OpenInvitation, readInvitation } from '../../../accounts/memberships/invitations.js';
import { ownReturnPath } from '../../../oidc/clients/own-client.js';
import { INVITATION_PATH, linkToken } from '../../links/links.js';
import type { Flow } from './flow.js';

export interface SignUpDoor {
  /** The invitation that this sign-up accepts. */
  invitation?: OpenInvitation;
}

/** Undefined when nobody may sign up here. The first operator gets in even where it is closed. */
export async function signUpDoor(flow: Flow): Promise<SignUpDoor | undefined> {
  const { core, interaction } = flow;
  if (core.directory) return undefined;
  const invited = ownReturnPath(interaction.params) === INVITATION_PATH;
  const token = invited ? linkToken(flow, 'invitation').peek() : undefined;
  const invitation = await readInvitation(core, token);
  const { signUp } = core.settings;
  const admits = signUp === 'invite' ? invitation : invitation?.invitation.role === 'operator';
  return signUp === 'open' || admits ? { invitation } : undefined;
}

import { errors } from 'oidc-provider';
import { z } from 'zod';
import { recordRefusal } from '../../../accounts/notices.js';
import { findAccount } from '../../../accounts/repository.js';
import { permit } from '../../../oidc/authorization/grants.js';
import { clientRules, registeredItself } from '../../../oidc/clients/client-settings.js';
import type { Permissions } from '../../../oidc/internals/authorization-request.js';
import { findClient } from '../../../oidc/sessions/sessions.js';
import { render } from '../../page/respond.js';
import { appName, renderExpired } from '../../page/way-back.js';
import { wishesOf } from '../../page/wishes.js';
import { doorOf, endWithError, type Prompted, resume } from '../flow/flow.js';

const missingSchema = z.object({
  missingOIDCScope: z.array(z.string()).default([]),
  missingOIDCClaims: z.array(z.string()).default([]),
  missingResourceScopes: z.record(z.string(), z.array(z.string())).default({}),
});

function missing({ interaction }: Prompted): Permissions {
  const parsed = missingSchema.parse(interaction.prompt.details);
  return {
    scopes: parsed.missingOIDCScope,
    claims: parsed.missingOIDCClaims,
    resources: parsed.missingResourceScopes,
  };
}

async function allow(visit: Prompted): Promise<void> {
  const { Grant } = visit.provider;
  const { grantId, session, params, lastSubmission } = visit.interaction;
  const existing = grantId ? await Grant.find(grantId) : undefined;
  const grant =
    existing ?? new Grant({ accountId: session?.accountId, clientId: String(params.client_id) });
  permit(grant, missing(visit));
  await resume(visit, { ...lastSubmission, consent: { grantId: await grant.save() } });
}

/** All that is known of a client that chose its own name. `URL` spells a look-alike host as `xn--`. */
function destinationOf(redirect: string): { host: string; local: boolean } {
  const { protocol, host, hostname } = new URL(redirect);
  if (!/^https?:$/.test(protocol))
    return { host: host ? `${protocol}//${host}` : protocol, local: true };
  return { host, local: ['localhost', '127.0.0.1', '[::1]'].includes(hostname) };
}

export async function showConsent(visit: Prompted): Promise<void> {
  const { core, provider, interaction, language, path } = visit;
  const { params, session } = interaction;
  const client = await findClient(provider, String(params.client_id));
  if (clientRules(client).skipConsent) return allow(visit);
  const account = session && (await findAccount(core, session.accountId));
  if (!account) return renderExpired(visit);
  render(visit, 'sign-in/consent', {
    path,
    app: appName(client),
    login: account.login,
    wishes: wishesOf(language, params, missing(visit).claims),
    stranger: registeredItself(client) && destinationOf(String(params.redirect_uri)),
  });
}

export async function answerConsent(visit: Prompted): Promise<void> {
  const { core, provider, interaction } = visit;
  if (interaction.prompt.name !== 'consent') return renderExpired(visit);
  if (visit.form('answer') === 'allow') return allow(visit);
  const account = interaction.session && (await findAccount(core, interaction.session.accountId));
  const { tenant } = clientRules(await findClient(provider, String(interaction.params.client_id)));
  if (account) await recordRefusal(core, account, doorOf(visit, tenant), 'no-consent');
  return endWithError(visit, new errors.AccessDenied('the person did not give consent'));
}

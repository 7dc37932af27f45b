import { z } from 'zod';
import { newAccount } from '../../accounts/account.js';
import { releaseLogin } from '../../accounts/changes/email.js';
import { deleteAccount } from '../../accounts/changes/lifecycle.js';
import { departureFrom } from '../../accounts/memberships/departures.js';
import { namesFrom } from '../../accounts/profile.js';
import { findClaimant, isVerifiedAddress, saveAccount } from '../../accounts/repository.js';
import { standingOf } from '../../accounts/standing.js';
import { recordEvent } from '../../events/record-event.js';
import { newPassword } from '../../factors/password.js';
import { passwordProblem } from '../../factors/password-rules.js';
import { isEmail, loginProblem, normaliseLogin } from '../../input/names.js';
import type { Refusal } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import type { Tenant } from '../../tenants/tenant.js';
import { isOperator } from '../operation/authority.js';
import { nameFields, role, slug } from '../operation/fields.js';
import type { Work } from '../operation/operation.js';
import { operation } from '../operation/operation.js';
import { addressChange, addressFields } from './address.js';

const accountInput = z
  .strictObject({
    login: z.string(),
    ...nameFields,
    password: z.string().optional().describe('Without one, issue a recovery link next'),
    tenant: slug.optional().describe('The tenant that manages it'),
    role: role.optional(),
    ...addressFields,
  })
  .refine(({ tenant, role }) => tenant !== undefined || role === undefined, {
    path: ['role'],
    message: 'a role needs a tenant',
  });

/**
 * A tenant gets back the login of an account that it made and removed, if nobody ever had a way into
 * that. Otherwise a slip would cost the login for good.
 */
async function freeLogin(
  { core, tenant }: Work & { tenant?: Tenant },
  login: string,
): Promise<Refusal | undefined> {
  const { account } = await findClaimant(core, login);
  if (!account) return undefined;
  if (!tenant || account.login !== login || !departureFrom(account, tenant)?.made)
    return refuse('login-in-use');
  const { factors, places } = await standingOf(core, account);
  const heldElsewhere =
    account.operator || (account.suspended && account.suspendedBy !== tenant.slug);
  if (factors.length > 0 || places.length > 0 || account.email || heldElsewhere)
    return refuse('login-of-former-member');
  const erased = await deleteAccount(core, account);
  return erased.ok ? undefined : erased;
}

/** With a tenant, the account is that tenant's own until it has a place or role anywhere else. */
export const createAccount = operation({
  name: 'createAccount',
  summary: "Create an account. A tenant's token must name its tenant",
  right: 'admin',
  on: 'server',
  recent: ({ role }) => role === 'admin',
  input: accountInput,
  answer: z.object({ id: z.string() }),
  route: 'POST /accounts',
  creates: true,
  command: {
    usage: 'user create <login>',
    fromStdin: 'password',
    says({ id }, { password }) {
      const next =
        password === undefined ? '\nIt has no way in yet: "user recovery-link" prints one.' : '';
      return `Created the account ${id}.${next}`;
    },
  },
  async perform(work, { login: typed, password, tenant, role = 'member', ...given }) {
    const { core } = work;
    if (core.directory) return refuse('accounts-in-directory');
    if (given.emailVerified && !isOperator(work)) return refuse('only-operator-vouches');

    const login = normaliseLogin(typed);
    const { minLength } = core.settings.password;
    const problem =
      loginProblem(login) ??
      (password === undefined ? undefined : await passwordProblem(password, { minLength, login }));
    if (problem) return refuse(problem, { minLength });
    const address = addressChange(
      { login, pendingEmail: isEmail(login) ? login : undefined },
      given,
    );
    if (!address.ok) return address;
    const taken = await freeLogin(work, login);
    if (taken) return taken;
    const { email } = address.fields;
    if (email && (await isVerifiedAddress(core, email))) return refuse('email-taken');

    const now = core.clock();
    const chosen = password !== undefined || (address.fields.pendingEmail ?? login) !== login;
    const account = newAccount({
      login,
      ...namesFrom(given),
      origin: 'admin',
      createdAt: now,
      createdBy: tenant,
      ...address.fields,
      tenantsWords: tenant && chosen && !isOperator(work) ? [{ tenant, since: now }] : [],
      password: password === undefined ? undefined : (await newPassword(password, now)).stored,
      memberships: tenant === undefined ? [] : [{ tenant, role, since: now }],
    });
    if (!(await saveAccount(core, account)).ok) return refuse('login-in-use');
    if (email) await releaseLogin(core, email, account.id);
    await recordEvent(core, 'account-created', { account }, { origin: 'admin' });
    if (tenant !== undefined) await recordEvent(core, 'member-joined', { account }, { role });
    return { ok: true, id: account.id };
  },
});

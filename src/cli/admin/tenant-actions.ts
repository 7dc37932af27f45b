import { pipeline } from 'node:stream/promises';
import { exportEvents, listEvents } from '../../admin/events/events.js';
import type * as views from '../../admin/operation/answers.js';
import * as inputs from '../../admin/operation/inputs.js';
import { listMembers, removeMember, setRole } from '../../admin/people/members.js';
import { invite, listInvitations, revokeInvitation } from '../../admin/tenants/invitations.js';
import { previewPolicy, savePolicy } from '../../admin/tenants/policy.js';
import {
  createTenant,
  deleteTenant,
  listTenants,
  renameTenant,
  showTenant,
} from '../../admin/tenants/tenants.js';
import { createToken, listTokens, revokeToken } from '../../admin/tenants/tokens.js';
import { withCore } from '../deployment/with-core.js';
import {
  accountId,
  asOperator,
  fields,
  type ListOptions,
  must,
  type Options,
  parsed,
  table,
} from './as-operator.js';

function pageOf({ limit, cursor, search }: ListOptions): inputs.SearchQuery {
  return parsed(inputs.searchQuery, { limit, cursor, search });
}

export function list(options: ListOptions): Promise<void> {
  return asOperator(
    options,
    (acting) => listTenants(acting, pageOf(options)),
    table<views.TenantView>('slug', 'name', 'policy'),
  );
}

export function create(slug: string, name: string, options: Options): Promise<void> {
  const input = parsed(inputs.tenantInput, { slug, name });
  return asOperator(options, (acting) => createTenant(acting, input), fields);
}

export function show(slug: string, options: Options): Promise<void> {
  return asOperator(options, (acting) => showTenant(acting, slug), fields);
}

export function rename(slug: string, typed: string, options: Options): Promise<void> {
  const { name } = parsed(inputs.nameInput, { name: typed });
  return asOperator(options, (acting) => renameTenant(acting, slug, name), fields);
}

export function remove(slug: string, options: Options): Promise<void> {
  return asOperator(
    options,
    (acting) => deleteTenant(acting, slug),
    () => 'Deleted.',
  );
}

interface PolicyOptions extends Options {
  level: string;
  adminLevel?: string;
  graceDays: string;
  maxSessionMinutes?: string;
  forbidRememberedBrowsers?: boolean;
  deviceBound?: boolean;
  aaguid?: string[];
  preview?: boolean;
}

function previewText({ complies, willEnrol, needsHelp }: views.PreviewView): string {
  const line = ({ count, sample }: typeof complies): string => {
    const logins = sample.map(({ login }) => login).join(', ');
    return `${count}  ${logins}${count > sample.length ? ', …' : ''}`;
  };
  return fields({
    'Comply already': line(complies),
    'Will have to enrol': line(willEnrol),
    'Would need help': line(needsHelp),
  });
}

export function policy(slug: string, options: PolicyOptions): Promise<void> {
  const { deviceBound, aaguid: aaguids, maxSessionMinutes } = options;
  const input = parsed(inputs.policyInput, {
    level: options.level,
    adminLevel: options.adminLevel,
    keys: deviceBound || aaguids ? { deviceBound, aaguids } : undefined,
    maxSessionMinutes: maxSessionMinutes && Number(maxSessionMinutes),
    forbidRememberedBrowsers: options.forbidRememberedBrowsers,
    graceDays: Number(options.graceDays),
  });
  return options.preview
    ? asOperator(options, (acting) => previewPolicy(acting, slug, input), previewText)
    : asOperator(options, (acting) => savePolicy(acting, slug, input), fields);
}

export function members(slug: string, options: ListOptions): Promise<void> {
  return asOperator(
    options,
    (acting) => listMembers(acting, slug, pageOf(options)),
    table<views.MemberView>('login', 'role', 'compliant', 'weakestLevel', 'suspended', 'methods'),
  );
}

export function role(tenant: string, user: string, typed: string, options: Options): Promise<void> {
  const input = parsed(inputs.roleInput, { role: typed });
  return asOperator(
    options,
    async (acting) => setRole(acting, { tenant, id: await accountId(acting, user) }, input.role),
    fields,
  );
}

export function removeUser(tenant: string, user: string, options: Options): Promise<void> {
  return asOperator(
    options,
    async (acting) => removeMember(acting, { tenant, id: await accountId(acting, user) }),
    () => 'Removed.',
  );
}

export function inviteOne(
  slug: string,
  address: string | undefined,
  options: Options & { role: string },
): Promise<void> {
  const input = parsed(inputs.invitationInput, { address, role: options.role });
  return asOperator(options, (acting) => invite(acting, slug, input), fields);
}

export function invitations(slug: string, options: ListOptions): Promise<void> {
  return asOperator(
    options,
    (acting) => listInvitations(acting, slug, pageOf(options)),
    table<views.InvitationView>('id', 'address', 'role', 'expiresAt'),
  );
}

export function withdraw(slug: string, id: string, options: Options): Promise<void> {
  return asOperator(
    options,
    (acting) => revokeInvitation(acting, slug, id),
    () => 'Withdrawn.',
  );
}

export function tokens(slug: string, options: ListOptions): Promise<void> {
  return asOperator(
    options,
    (acting) => listTokens(acting, slug, pageOf(options)),
    table<views.TokenView>('id', 'name', 'createdAt'),
  );
}

export function addToken(slug: string, typed: string, options: Options): Promise<void> {
  const { name } = parsed(inputs.nameInput, { name: typed });
  return asOperator(options, (acting) => createToken(acting, slug, name), fields);
}

export function revoke(slug: string, id: string, options: Options): Promise<void> {
  return asOperator(
    options,
    (acting) => revokeToken(acting, slug, id),
    () => 'Revoked.',
  );
}

export function events(
  slug: string | undefined,
  options: ListOptions & inputs.EventFilter & { csv?: boolean },
): Promise<void> {
  const { type, login, since, until } = options;
  const filter = parsed(inputs.eventFilter, { type, login, since, until });
  if (options.csv) {
    return withCore(options, async (core) => {
      const exported = await exportEvents({ core, authority: { kind: 'operator' } }, slug, filter);
      await pipeline(must(exported).csv, process.stdout, { end: false });
    });
  }
  return asOperator(
    options,
    (acting) => listEvents(acting, slug, { ...filter, ...pageOf(options) }),
    table<views.EventView>('at', 'type', 'login', 'actor', 'address', 'details'),
  );
}

import {
  createClient,
  deleteClient,
  listClients,
  renewClientSecret,
  replaceClient,
  showClient,
} from '../../../../admin/clients/clients.js';
import type { ClientView, NewClientView } from '../../../../admin/clients/metadata.js';
import { listClientRefusals } from '../../../../admin/clients/refusals.js';
import { operatorRefusal } from '../../../../admin/operation/authority.js';
import type { Operation } from '../../../../admin/operation/operation.js';
import { DEVICE_GRANT } from '../../../../admin/tenants/device-flow.js';
import type { Outcome, Refusal } from '../../../../outcomes/outcome.js';
import { LEVELS } from '../../../../policy/levels.js';
import { EXPIRES_AT } from '../../../../tenants/clients.js';
import type { Form } from '../../../http/form.js';
import { notice } from '../../../page/respond.js';
import { confirmRoutes, type Subject } from '../frame/confirm.js';
import type { AdminHandler, AdminVisit, ConsoleRoute } from '../frame/console.js';
import { goTo, pageAsked, pager, type Secret, show } from '../frame/pages.js';

const LIST_PATH = '/admin/clients';

const clientPath = (id: string): string => `${LIST_PATH}/${encodeURIComponent(id)}`;

function secretOf({ client_secret: value }: NewClientView): Secret | undefined {
  return value === undefined ? undefined : { text: 'client-secret', value };
}

const unlessEmpty = (list: string[]): string[] | undefined => (list.length > 0 ? list : undefined);

/** A tool that has only the device flow needs no address to return to. */
function grantsFrom(form: Form, { grant_types: stored }: Partial<ClientView>): unknown[] {
  const onlyDevice = form('device') !== '' && form('redirect_uris').trim() === '';
  const usual = onlyDevice ? [] : ['authorization_code'];
  const grants: unknown[] = Array.isArray(stored) ? stored : usual;
  return [
    ...grants.filter((grant) => grant !== 'refresh_token' && grant !== DEVICE_GRANT),
    ...(form('refresh') ? ['refresh_token'] : []),
    ...(form('device') ? [DEVICE_GRANT] : []),
  ];
}

/** The form has the usual settings. Whatever else the client has, from the API, is kept. */
function metadataFrom(form: Form, stored: Partial<ClientView>): Record<string, unknown> {
  const text = (name: string): string | undefined => form(name).trim() || undefined;
  const lines = (name: string): string[] => form(name).split(/\s+/).filter(Boolean);
  return {
    ...stored,
    client_name: text('client_name'),
    redirect_uris: lines('redirect_uris'),
    post_logout_redirect_uris: unlessEmpty(lines('post_logout_redirect_uris')),
    grant_types: grantsFrom(form, stored),
    // A group's name may have spaces.
    allowed_groups: unlessEmpty(
      form('allowed_groups')
        .split('\n')
        .map((line) => line.trim())
        .filter(Boolean),
    ),
    apis: unlessEmpty(lines('apis')),
    skip_consent: form('skip_consent') !== '',
    require_email: form('require_email') ? true : undefined,
    min_level: text('min_level'),
    tenant: text('tenant'),
  };
}

const showList: AdminHandler = async (admin) => {
  const list = await listClients.run(admin, pageAsked(admin));
  if (!list.ok) return list;
  const { items: clients, configured } = list;
  return show(admin, 'clients', {
    clients,
    configured,
    expiresAt: EXPIRES_AT,
    pager: pager(admin, list),
  });
};

async function refusalsOf(admin: AdminVisit): Promise<object[]> {
  const list = admin.id === '' ? undefined : await listClientRefusals.run(admin);
  return list?.ok ? list.items.map((item) => ({ ...item, at: Date.parse(item.at) })) : [];
}

/** It asks for a recent sign-in beforehand, so that nothing typed is lost to one. */
async function showForm(
  admin: AdminVisit,
  client: object,
  message?: Refusal,
): Promise<Refusal | undefined> {
  const path = admin.id === '' ? '/admin/new-client' : clientPath(admin.id);
  const isNew = admin.id === '';
  const page = { message, client, path, isNew, levels: LEVELS, deviceGrant: DEVICE_GRANT };
  return (
    operatorRefusal(admin.acting, 'recent') ??
    show(admin, 'client', { ...page, refusals: await refusalsOf(admin) })
  );
}

/** For a client that is in the settings, or registered itself. */
async function showFixed(admin: AdminVisit, client: object): Promise<Refusal | undefined> {
  const page = { client, path: clientPath(admin.id), expiresAt: Reflect.get(client, EXPIRES_AT) };
  return show(admin, 'fixed-client', { ...page, refusals: await refusalsOf(admin) });
}

async function submit(
  admin: AdminVisit,
  metadata: Record<string, unknown>,
  save: Operation<NewClientView>,
): Promise<Refusal | undefined> {
  const saved = await save.run(admin, metadata);
  if (!saved.ok) return showForm(admin, metadata, saved);
  const message = notice('client-saved', { name: saved.client_id });
  return goTo(admin, LIST_PATH, message, secretOf(saved));
}

const create: AdminHandler = (admin) => {
  const { form } = admin;
  const metadata = metadataFrom(form, {
    client_id: form('client_id').trim() || undefined,
    token_endpoint_auth_method: form('public') ? 'none' : undefined,
  });
  return submit(admin, metadata, createClient);
};

const edit: AdminHandler = async (admin) => {
  const shown = await showClient.run(admin);
  const looking = admin.ctx.method !== 'POST';
  if (!shown.ok) {
    const inSettings = looking && shown.reason === 'client-in-settings';
    return inSettings ? showFixed(admin, { client_id: admin.id }) : shown;
  }
  const { ok: _ok, ...client } = shown;
  if (looking) return EXPIRES_AT in client ? showFixed(admin, client) : showForm(admin, client);
  return submit(admin, metadataFrom(admin.form, client), replaceClient);
};

async function findClient(admin: AdminVisit): Promise<Outcome<Subject>> {
  const shown = await showClient.run(admin);
  return shown.ok ? { ok: true, name: admin.id, back: LIST_PATH } : shown;
}

export const CLIENT_ROUTES: ConsoleRoute[] = [
  { method: 'GET', path: LIST_PATH, handle: showList },
  { method: 'GET', path: '/admin/new-client', handle: (admin) => showForm(admin, {}) },
  { method: 'POST', path: '/admin/new-client', handle: create },
  { method: 'GET', path: `${LIST_PATH}/:id`, handle: edit },
  { method: 'POST', path: `${LIST_PATH}/:id`, handle: edit },
  ...confirmRoutes(`${LIST_PATH}/:id`, findClient, [
    { name: 'delete-client', danger: true, act: deleteClient.run },
    {
      name: 'renew-secret',
      async act(admin) {
        const renewed = await renewClientSecret.run(admin);
        return renewed.ok ? { ok: true, secret: secretOf(renewed) } : renewed;
      },
    },
  ]),
];

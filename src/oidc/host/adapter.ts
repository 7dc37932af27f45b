import type Provider from 'oidc-provider';
import type {
  Adapter,
  AdapterConstructor,
  AdapterFactory,
  AdapterPayload,
  Configuration,
} from 'oidc-provider';
import type { Core } from '../../core/core.js';
import { MINUTE, SECOND } from '../../runtime/clock.js';
import type { RecordIndex, StoredRecord } from '../../store/store.js';
import { findStoredClient, removeClient, storeClient } from '../../tenants/clients.js';
import { clientAdapter } from '../internals/client-model.js';
import { keepInSession, sessionSignIn } from '../internals/kept-proofs.js';
import { overlay } from './overlay.js';
import { alreadyUsed, consumingOnce } from './spending.js';

/** The models that the account page lists. */
const LISTED = new Set(['Session', 'Grant']);

/** Kept a little past their life, so that a polling client hears `expired_token`. */
const POLLED = new Set(['DeviceCode', 'BackchannelAuthenticationRequest']);

function expiry(
  core: Pick<Core, 'clock'>,
  kind: string,
  seconds: number | undefined,
): number | undefined {
  if (seconds === undefined) return undefined;
  return core.clock() + seconds * SECOND + (POLLED.has(kind) ? MINUTE : 0);
}

function payloadOf(record: StoredRecord | undefined): AdapterPayload | undefined {
  if (record?.consumedAt === undefined) return record?.payload;
  return { ...record.payload, consumed: Math.floor(record.consumedAt / SECOND) };
}

function recordAdapter(core: Pick<Core, 'store' | 'clock'>, kind: string): Adapter {
  const { records } = core.store;
  const byAlias = async (alias: string) => payloadOf(await records.getByAlias(kind, alias));
  return {
    upsert(id, payload, expiresIn) {
      const index: RecordIndex = {
        expiresAt: expiry(core, kind, expiresIn),
        alias: kind === 'Session' ? payload.uid : payload.userCode,
        grantId: kind === 'Interaction' ? undefined : payload.grantId,
        accountId: LISTED.has(kind) ? payload.accountId : undefined,
      };
      return records.put(kind, id, payload, index);
    },
    find: async (id) => payloadOf(await records.get(kind, id)),
    findByUid: byAlias,
    findByUserCode: byAlias,
    // The provider reads `consumed` and then calls this, so two requests can both get here.
    async consume(id) {
      if (!(await records.consume(kind, id))) throw alreadyUsed(kind);
    },
    destroy: (id) => records.remove(kind, id),
    revokeByGrantId: (grantId) => records.removeByGrant(kind, grantId),
  };
}

function ownAdapter(core: Core, kind: string): Adapter {
  if (kind !== 'Client') return recordAdapter(core, kind);
  return {
    ...recordAdapter(core, kind),
    find: (id) => findStoredClient(core, id),
    upsert: (id, payload) => storeClient(core, { ...payload, client_id: id }),
    destroy: async (id) => void (await removeClient(core, id)),
  };
}

/**
 * Since adapters cannot list by account, our store gets a pointer to each session and grant. It has
 * a copy of a session's proofs, for an adapter that stores only the members that it has columns for.
 */
function withPointers(core: Pick<Core, 'store' | 'clock'>, kind: string, host: Adapter): Adapter {
  const { records } = core.store;
  async function withProofs(found: Awaited<ReturnType<Adapter['find']>>): Promise<typeof found> {
    if (kind !== 'Session' || !found?.accountId || sessionSignIn(found)) return found;
    const pointer = await records.get(kind, String(found.jti));
    return pointer?.payload.accountId === found.accountId
      ? { ...pointer.payload, ...found }
      : found;
  }
  return overlay(host, {
    find: async (id) => withProofs(await host.find(id)),
    findByUid: async (uid) => withProofs(await host.findByUid(uid)),
    async upsert(id, payload, expiresIn) {
      await host.upsert(id, payload, expiresIn);
      const { accountId } = payload;
      if (!accountId) return;
      const [copy, signIn] = [{ accountId }, sessionSignIn(payload)];
      if (signIn) keepInSession(copy, signIn);
      await records.put(kind, id, copy, { accountId, expiresAt: expiry(core, kind, expiresIn) });
    },
    async destroy(id) {
      await Promise.all([host.destroy(id), records.remove(kind, id)]);
    },
  });
}

/**
 * Clients from the console are found after the host's. `mount` looks at this adapter, perhaps
 * before the host's database is there, so the host's is made on first use.
 */
function withStoredClients(core: Core, make: () => Adapter): Adapter {
  let made: Adapter | undefined;
  const host = (): Adapter => {
    made ??= make();
    return made;
  };
  return {
    ...ownAdapter(core, 'Client'),
    find: async (id) => (await host().find(id)) || findStoredClient(core, id),
    upsert: (...given) => host().upsert(...given),
    destroy: (id) => host().destroy(id),
  };
}

function isClass(adapter: AdapterConstructor | AdapterFactory): adapter is AdapterConstructor {
  return adapter.prototype !== undefined;
}

/** The host's adapter keeps its data. */
function besideHost(core: Core, kind: string, host: AdapterConstructor | AdapterFactory): Adapter {
  const make = (): Adapter => (isClass(host) ? new host(kind) : host(kind));
  if (kind === 'Client') return withStoredClients(core, make);
  return LISTED.has(kind) ? withPointers(core, kind, make()) : consumingOnce(core, kind, make());
}

const makers = new WeakMap<Adapter, { core: Core; configuration: Configuration }>();

/** What the host gave to this plugin's `configure`, if the provider was made with the result. */
export function configurationOf(core: Core, provider: Provider): Configuration | undefined {
  const maker = makers.get(clientAdapter(provider));
  return maker?.core === core ? maker.configuration : undefined;
}

export function adapterFor(core: Core, configuration: Configuration): AdapterFactory {
  const host = configuration.adapter;
  return (kind) => {
    const adapter = host ? besideHost(core, kind, host) : ownAdapter(core, kind);
    makers.set(adapter, { core, configuration });
    return adapter;
  };
}

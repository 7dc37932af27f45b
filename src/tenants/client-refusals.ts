import type { Core } from '../core/core.js';
import { DAY } from '../runtime/clock.js';
import { loggable } from '../runtime/logger.js';
import type { Documents } from '../store/store.js';

const MOST = 10;
const LIFE = 14 * DAY;

export interface RefusalCause {
  endpoint: string;
  error: string;
  cause: string;
}

/** The same refusal is listed once, at its latest time. */
export interface ClientRefusal extends RefusalCause {
  at: number;
  times: number;
}

function lists({ store }: Pick<Core, 'store'>): Documents<ClientRefusal[]> {
  return store.documents<ClientRefusal[]>('counters');
}

const idOf = (clientId: string): string => `refusals:${clientId}`;

/** Newest first. */
export async function refusalsOf(
  core: Pick<Core, 'store' | 'clock'>,
  clientId: string,
): Promise<ClientRefusal[]> {
  const stored = await lists(core).get(idOf(clientId));
  return stored?.data.filter(({ at }) => at > core.clock() - LIFE) ?? [];
}

export async function forgetRefusals(core: Pick<Core, 'store'>, clientId: string): Promise<void> {
  await lists(core).remove(idOf(clientId));
}

function withRefusal(list: readonly ClientRefusal[], added: ClientRefusal): ClientRefusal[] {
  const same = list.find(
    ({ endpoint, error, cause }) =>
      endpoint === added.endpoint && error === added.error && cause === added.cause,
  );
  const merged = { ...added, times: added.times + (same?.times ?? 0) };
  return [merged, ...list.filter((other) => other !== same)].slice(0, MOST);
}

async function store(
  core: Pick<Core, 'store' | 'clock'>,
  id: string,
  added: readonly ClientRefusal[],
): Promise<void> {
  for (;;) {
    const stored = await lists(core).get(id);
    const list = added.reduceRight(withRefusal, stored?.data ?? []);
    const index = { expiresAt: core.clock() + LIFE };
    if ((await lists(core).write(id, stored?.version ?? 0, list, index)) === 'written') return;
  }
}

/**
 * Anyone can be refused in a client's name. So a process has one write under way for each client,
 * and what comes meanwhile waits for the next without holding up its request.
 */
export function refusalKeeper(
  core: Pick<Core, 'store' | 'clock' | 'logger' | 'background'>,
): (clientId: string, refusal: RefusalCause) => Promise<void> {
  const waiting = new Map<string, ClientRefusal[]>();

  async function writeWaiting(clientId: string): Promise<void> {
    const added = waiting.get(clientId) ?? [];
    waiting.set(clientId, []);
    await store(core, idOf(clientId), added).catch((error) =>
      core.logger.warn(loggable(error), 'a refusal was not kept for the console'),
    );
    if (waiting.get(clientId)?.length === 0) waiting.delete(clientId);
    else core.background.run('keeping refusals', () => writeWaiting(clientId));
  }

  return async (clientId, { endpoint, error, cause }) => {
    const before = waiting.get(clientId);
    const refusal = { endpoint, error, cause, at: core.clock(), times: 1 };
    waiting.set(clientId, withRefusal(before ?? [], refusal));
    if (!before) await writeWaiting(clientId);
  };
}

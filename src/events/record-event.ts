import type { Core } from '../core/core.js';
import { DAY } from '../runtime/clock.js';
import { loggable } from '../runtime/logger.js';
import { randomToken } from '../secrets/tokens.js';
import type { StoredEvent } from '../store/store.js';
import type { EventDetails, EventType } from './event-types.js';

export type Recorder = Pick<
  Core,
  'settings' | 'store' | 'clock' | 'logger' | 'background' | 'listeners' | 'caller'
>;

export interface Subject {
  account?: { id: string; login: string; memberships: readonly { tenant: string }[] };
  /** Keeps the event to one tenant. Otherwise all of the account's tenants may read it. */
  tenant?: string;
}

let sequence = 0;

/** Events of one millisecond keep their order within a process. */
function eventId(at: number): string {
  sequence = (sequence + 1) % 36 ** 4;
  return `${at.toString(36).padStart(9, '0')}${sequence.toString(36).padStart(4, '0')}${randomToken(6)}`;
}

/** What happened has happened: a failure to store the event is logged, not thrown. */
export async function recordEvent<Type extends EventType>(
  core: Recorder,
  type: Type,
  { account, tenant }: Subject,
  details: EventDetails[Type],
): Promise<void> {
  const at = core.clock();
  const { actor, address, userAgent } = core.caller;
  const event: StoredEvent = {
    id: eventId(at),
    at,
    type,
    accountId: account?.id,
    login: account?.login,
    tenants: tenant ? [tenant] : (account?.memberships.map((place) => place.tenant) ?? []),
    actor,
    address,
    userAgent,
    details,
  };
  try {
    await core.store.events.append(event, at + core.settings.events.retentionDays * DAY);
  } catch (error) {
    core.logger.error({ ...loggable(error), event }, 'an event could not be stored');
  }
  for (const listener of [...core.listeners.listeners(type), ...core.listeners.listeners('*')]) {
    core.background.run(`a listener for ${type}`, () => listener(event));
  }
}

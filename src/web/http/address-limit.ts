import { isIPv6 } from 'node:net';
import { type Clock, MINUTE, SECOND } from '../../runtime/clock.js';
import type { Logger } from '../../runtime/logger.js';

/** Past this many addresses in a minute, new ones share one count, so memory stays bounded. */
const MAX_ADDRESSES = 100_000;

const OVER_THE_LIMIT =
  "limits.perAddressPerMinute: an address has passed it, and gets 429; raise it, or set 0 for no limit. If the address is a proxy's, pass the client's on. This is logged once";

/** One customer has a whole IPv6 /64. */
export function networkOf(address: string): string {
  if (!isIPv6(address) || address.includes('.')) return address;
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16))
    .join(':');
}

/**
 * Counts a request, and returns the seconds to wait if it is over the limit. Each process counts
 * for itself: asking the store would spend on a flood just what the limit is there to save.
 */
export function addressLimit(
  perMinute: number,
  clock: Clock,
): (address: string, logger: Pick<Logger, 'warn'>) => number | undefined {
  const counts = new Map<string, number>();
  let windowEnd = 0;
  let hasWarned = false;
  return (address, logger) => {
    if (perMinute === 0) return undefined;
    const now = clock();
    if (now >= windowEnd) {
      counts.clear();
      windowEnd = now + MINUTE;
    }
    const network = networkOf(address);
    const key = counts.has(network) || counts.size < MAX_ADDRESSES ? network : 'overflow';
    const count = (counts.get(key) ?? 0) + 1;
    counts.set(key, count);
    if (count <= perMinute) return undefined;
    if (!hasWarned) logger.warn({ address, limit: perMinute }, OVER_THE_LIMIT);
    hasWarned = true;
    return Math.ceil((windowEnd - now) / SECOND);
  };
}

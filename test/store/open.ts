import { onTestFinished } from 'vitest';
import { openStore, type StoreOptions } from '../../src/store/opening/open-store.js';

/** Opens a store that closes when the test ends. */
export async function open(target: Parameters<typeof openStore>[0], options?: StoreOptions) {
  const store = await openStore(target, options);
  onTestFinished(() => store.close());
  return store;
}

export function times<T>(count: number, call: (index: number) => T): Promise<Awaited<T>[]> {
  return Promise.all(Array.from({ length: count }, (_, index) => call(index)));
}

export function anEvent(id: string, at: number, more = {}) {
  return { id, at, type: 'signed-in', tenants: [], details: {}, ...more };
}

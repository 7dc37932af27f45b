import { afterAll, beforeAll, expect, test } from 'vitest';
import { exportTenantEvents } from '../../src/admin/events/events.js';
import { listMembers } from '../../src/admin/people/members.js';
import { showAdoption } from '../../src/admin/tenants/adoption.js';
import { previewPolicy, savePolicy } from '../../src/admin/tenants/policy.js';
import { recordEvent } from '../../src/events/record-event.js';
import { BATCH } from '../../src/store/batches.js';
import { addMembers, loginOf } from './many-members.js';
import { newTenant, startAdminSite } from './operator.js';

const MEMBERS = 2100;

let site: Awaited<ReturnType<typeof startAdminSite>>;
beforeAll(async () => {
  site = await startAdminSite();
  await Promise.all([newTenant(site, 'big'), newTenant(site, 'beside')]);
  await addMembers(site.core, 'big', MEMBERS);
  await addMembers(site.core, 'beside', 30);
});
afterAll(() => site.close());

/** The real store, with a note of how many rows each read brought. */
function watched() {
  const reads = [];
  const watch = (source, name) => ({
    ...source,
    get(id) {
      if (name === 'accounts' || name === 'tenants') reads.push(name);
      return source.get(id);
    },
    async list(query) {
      const page = await source.list(query);
      reads.push(name === 'clients' ? name : page.items.length);
      return page;
    },
  });
  const { store } = site;
  const documents = (name) => watch(store.documents(name), name);
  const core = { ...site.core, store: { ...store, documents, events: watch(store.events) } };
  return {
    reads,
    call: { acting: { core, authority: { kind: 'token', tenant: 'big' } }, slug: 'big' },
  };
}

test('a page, or a search, reads only its own rows, and the clients once in a request', async () => {
  const { reads, call } = watched();
  await listMembers.run(call, { limit: 50 });
  expect(reads.splice(0)).toEqual(['tenants', 'clients', 50, 'tenants']);
  const { items } = await listMembers.run(call, { limit: 50, search: 'big-00209' });
  expect(items[0].login).toBe(loginOf('big', 2090));
  expect(reads).toEqual(['tenants', 10, 'tenants']);
});

test("a filter by group reads only that group's rows", async () => {
  const [{ id }] = (await site.must('GET /tenants/big/members?search=big-002099')).items;
  await site.must('POST /tenants/big/groups', { name: 'Few' });
  await site.must(`PUT /tenants/big/groups/Few/members/${id}`);
  const { reads, call } = watched();
  expect((await listMembers.run(call, { group: 'Few' })).items).toMatchObject([{ id }]);
  expect(reads).toEqual(['tenants', 'clients', 1, 'tenants']);
});

test('a preview reads each member once, a batch at a time, and lets others run between', async () => {
  const { reads, call } = watched();
  const pending = previewPolicy.run(call, { level: 'phr', graceDays: 0 });
  const readsAtTurns = new Set();
  let running = true;
  (function note() {
    readsAtTurns.add(reads.length);
    if (running) setImmediate(note);
  })();
  const { complies, willEnrol } = await pending;
  running = false;
  expect([complies.count, willEnrol.count, willEnrol.sample.length]).toEqual([700, 1400, 20]);
  expect(reads).toEqual(['tenants', ...Array(8).fill(BATCH), MEMBERS - 8 * BATCH]);
  expect(readsAtTurns.size).toBeGreaterThan(8);
});

test("a large tenant's adoption is counted once, and again under a new policy", async () => {
  const { reads, call } = watched();
  expect((await showAdoption.run(call)).compliant).toBe(MEMBERS);
  reads.length = 0;
  expect((await showAdoption.run(call)).compliant).toBe(MEMBERS);
  expect(reads).toEqual(['tenants']);
  await savePolicy.run(call, { level: 'mfa', graceDays: 0 });
  expect((await showAdoption.run(call)).compliant).toBe(1400);
});

test('an export reads a batch only when the one before has been taken', async () => {
  const events = Array.from({ length: BATCH + 1 }, () =>
    recordEvent(site.core, 'member-removed', { tenant: 'big' }, {}),
  );
  await Promise.all(events);
  const { reads, call } = watched();
  const { csv } = await exportTenantEvents.run(call, { type: 'member-removed' });
  const readsAtChunks = [];
  for await (const _chunk of csv) readsAtChunks.push(reads.slice(1));
  expect(readsAtChunks).toEqual([[], [BATCH], [BATCH, 1]]);
});

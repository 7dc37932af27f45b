/**
 * What the members' list, its search and a policy's preview cost as a tenant grows.
 * Run it with `node --expose-gc --import tsx bench/members.ts sqlite|mongodb [members]`.
 */
import { mkdtemp, rm } from 'node:fs/promises';
import { cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { mongo } from 'mongoose';
import type { Acting } from '../src/admin/operation/authority.js';
import { listMembers } from '../src/admin/people/members.js';
import { previewPolicy } from '../src/admin/tenants/policy.js';
import { createTenant } from '../src/admin/tenants/tenants.js';
import { createPasskeys, openStore } from '../src/index.js';
import type { Outcome } from '../src/outcomes/outcome.js';
import { coreOf } from '../src/plugin/core-of.js';
import { randomToken } from '../src/secrets/tokens.js';
import { addMembers, loginOf } from '../test/admin/many-members.js';
import { startMongod } from '../test/support/mongod.js';

const SIZES = [1000, Number(process.argv[3] ?? 100_000)];
const SLUG = 'acme';

type Task = () => Promise<Outcome<object>>;

async function run(task: Task): Promise<void> {
  const outcome = await task();
  if (!outcome.ok) throw new Error(outcome.reason);
}

/** This process's own time, which other work on the machine disturbs less than the clock's. */
async function cpuMs(task: Task, rounds: number): Promise<number> {
  const times: number[] = [];
  for (let round = 0; round < rounds; round += 1) {
    const before = process.cpuUsage();
    await run(task);
    const { user, system } = process.cpuUsage(before);
    times.push((user + system) / 1000);
  }
  return times.sort((a, b) => a - b)[rounds >> 1];
}

function liveHeap(): number {
  if (!gc) throw new Error('Run node with --expose-gc');
  gc();
  return process.memoryUsage().heapUsed;
}

/** The most that the heap holds beyond its start, after a full collection at every 20th turn. */
async function heapGrowthMb(task: Task): Promise<number> {
  const start = liveHeap();
  let [most, turns] = [start, 0];
  const timer = setInterval(() => {
    if (turns++ % 20 === 0) most = Math.max(most, liveHeap());
  }, 1);
  await run(task).finally(() => clearInterval(timer));
  return (most - start) / 2 ** 20;
}

async function measure(url: string, members: number, examined?: () => Promise<number>) {
  const store = await openStore(url);
  const options = { issuer: 'http://localhost', store, secrets: [randomToken()] };
  const passkeys = await createPasskeys(options);
  const acting: Acting = { core: coreOf(passkeys), authority: { kind: 'operator' } };
  const call = { acting, slug: SLUG };
  await createTenant.run(call, { slug: SLUG, name: 'Acme' });
  await addMembers(acting.core, SLUG, members);

  const near = (index: number, digits: number) =>
    loginOf(SLUG, index).split('@')[0].slice(0, -digits);
  const late = await listMembers.run(call, { limit: 1, search: near(members - 100, 1) });
  if (!late.ok || !late.next) throw new Error('No cursor near the end of the list');
  const { next: cursor } = late;
  const tasks: Record<string, Task> = {
    'first page': () => listMembers.run(call, { limit: 50 }),
    'late page': () => listMembers.run(call, { limit: 50, cursor }),
    search: () => listMembers.run(call, { limit: 50, search: near(members / 2, 1) }),
    preview: () => previewPolicy.run(call, { level: 'phr', graceDays: 0 }),
  };
  await cpuMs(tasks['first page'], 100);

  for (const [name, task] of Object.entries(tasks)) {
    const before = await examined?.();
    await run(task);
    const documents = examined && (await examined()) - (before ?? 0);
    const isPreview = name === 'preview';
    const cpu = (await cpuMs(task, isPreview ? 1 : 31)).toFixed(1);
    const heap = isPreview ? (await heapGrowthMb(task)).toFixed(1) : undefined;
    console.log(JSON.stringify({ members, task: name, cpuMs: cpu, heapMb: heap, documents }));
  }
  await passkeys.close();
}

async function onSqlite(): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), 'passkeys-members-'));
  try {
    for (const size of SIZES) await measure(`sqlite:${join(folder, `${size}.db`)}`, size);
  } finally {
    await rm(folder, { recursive: true });
  }
}

/** MongoDB itself counts the documents that it examines. */
async function onMongo(): Promise<void> {
  const mongod = await startMongod();
  const client = new mongo.MongoClient(mongod.url('admin'));
  const status = () => client.db().command({ serverStatus: 1 });
  const examined = async () => (await status()).metrics.queryExecutor.scannedObjects;
  try {
    console.log(`MongoDB ${(await status()).version}`);
    for (const size of SIZES) await measure(mongod.url(`m${size}`), size, examined);
  } finally {
    await client.close();
    await mongod.stop();
  }
}

await (process.argv[2] === 'mongodb' ? onMongo() : onSqlite());
const machine = `${cpus().length} × ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}`;
console.log(`Node ${process.version}, ${machine}`);

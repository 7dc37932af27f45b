/**
 * Time and memory of the migration from format 1 on MongoDB, as a command runs it. Linux only.
 *
 *     npm run build && npx tsx bench/migration.ts [--accounts N]
 */
import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { cpus, loadavg } from 'node:os';
import { parseArgs } from 'node:util';
import { mongo } from 'mongoose';
import { accountIndex } from '../src/accounts/repository.js';
import { toDocument } from '../src/store/engine/documents.js';
import { loadDump, rowsOf } from '../test/fixtures/dump.js';
import { startMongod } from '../test/support/mongod.js';
import { endProcesses, SECRET, spawnCli, writeSettings } from '../test/support/server-process.js';

const BATCH = 5000;
const TICKS_PER_SECOND = 100;

const { values } = parseArgs({ options: { accounts: { type: 'string', default: '1000000' } } });
const accounts = Number(values.accounts);

/** An account with a passkey and recovery codes, as the release wrote it. */
const model = rowsOf(1, 'passkeys_accounts')
  .map(({ json }) => JSON.parse(json))
  .find(({ login }) => login === 'robin');

/** Logins and IDs come in no order, which is hardest for an index. */
function row(n: number) {
  const noise = hash('sha256', String(n));
  const [id, login] = [noise.slice(0, 36), `user-${noise.slice(36, 52)}`];
  const account = { ...model, id, login, keys: [{ ...model.keys[0], id: noise.slice(0, 43) }] };
  const { id: _id, expiresAt: _, ...rest } = toDocument(id, 0, account, accountIndex(account));
  return { _id, ...rest };
}

function usageOf(pid: number): { peakMb: number; cpuSeconds: number } | undefined {
  try {
    const peak = /VmHWM:\s+(\d+) kB/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
    const [, rest = ''] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ');
    const [user, system] = rest.split(' ').slice(11).map(Number);
    const cpuSeconds = (user + system) / TICKS_PER_SECOND;
    return peak ? { peakMb: Math.round((Number(peak) * 1024) / 1e6), cpuSeconds } : undefined;
  } catch {
    return undefined;
  }
}

const mongod = await startMongod({ args: ['--wiredTigerCacheSizeGB=4'] });
const store = mongod.url('auth');
const client = new mongo.MongoClient(store);
try {
  await loadDump(1, store);
  const collection = client.db().collection<{ _id: string }>('passkeys_accounts');
  for (let from = 0; from < accounts; from += BATCH) {
    const length = Math.min(BATCH, accounts - from);
    await collection.insertMany(Array.from({ length }, (_, offset) => row(from + offset)));
  }

  const config = writeSettings({ issuer: 'http://localhost:3000', secret: SECRET, store });
  const [start, before] = [performance.now(), usageOf(mongod.pid)];
  const command = spawnCli(['tenant', 'list', '--config', config]);
  let usage = usageOf(command.pid);
  const sampling = setInterval(() => {
    usage = usageOf(command.pid) ?? usage;
  }, 50);
  const { status, stderr } = await command.ended;
  clearInterval(sampling);
  if (status !== 0) throw new Error(stderr);

  console.log(stderr);
  console.log(`${cpus().length} cores of ${cpus()[0]?.model}, Node ${process.version}`);
  console.log({
    accounts,
    seconds: Math.round((performance.now() - start) / 1000),
    ...usage,
    mongodCpuSeconds: Number(usageOf(mongod.pid)?.cpuSeconds) - Number(before?.cpuSeconds),
    load: loadavg()[1],
    converted: await collection.countDocuments({ login: { $exists: true } }),
  });
} finally {
  await client.close();
  await endProcesses();
  await mongod.stop();
}

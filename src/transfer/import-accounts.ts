import type { Account } from '../accounts/account.js';
import { saveAccount } from '../accounts/repository.js';
import { addTenant } from '../admin/tenants/lifecycle.js';
import type { Core } from '../core/core.js';
import { findTenant } from '../tenants/tenant.js';
import { claimsOf, judgeAccount, nameOfKey, type Verdict } from './collisions.js';
import type { AccountEntry, Finding, Reader } from './entries/entry.js';
import type { Summary } from './entries/summary.js';
import type { Claims, Repeat } from './repeats.js';

/** One import under way. */
export interface Run {
  core: Core;
  format: Reader['format'];
  summary: Summary;
  repeatsOf(row: Claims): Repeat[];
  /** The tenants that rows have named, so that each is looked for and counted once. */
  tenants: Map<string, Promise<void>>;
}

async function ensureTenant({ core, summary }: Run, slug: string): Promise<void> {
  if (await findTenant(core, slug)) return;
  const made = summary.dryRun || (await addTenant(core, { slug, name: slug })).ok;
  if (made) summary.imported.tenants += 1;
}

/** Before the account, since a run after a crash skips an account that is there. */
async function ensureTenants(run: Run, { memberships }: Account): Promise<void> {
  // An export brings its own tenants. One that it lacks was deleted, and must not come back.
  if (run.format === 'export') return;
  for (const { tenant } of memberships) {
    if (!run.tenants.has(tenant)) run.tenants.set(tenant, ensureTenant(run, tenant));
    await run.tenants.get(tenant);
  }
}

/** Of rows that contradict each other none is taken: the wrong one could not be replaced. */
function judgeRepeats(run: Run, entry: AccountEntry): Verdict | undefined {
  const repeats = run.repeatsOf(claimsOf(entry, run.format));
  const clash = repeats.find(({ alike }) => !alike);
  if (clash) {
    const message = `${nameOfKey(clash.key)} is on line ${clash.line} too; keep one of the two`;
    return { verdict: 'refused', message };
  }
  const earlier = repeats.find(({ line }) => line < entry.line);
  return earlier && { verdict: 'present', note: `this row repeats line ${earlier.line}` };
}

async function place(run: Run, entry: AccountEntry): Promise<Verdict> {
  const { core, format, summary } = run;
  const verdict = judgeRepeats(run, entry) ?? (await judgeAccount(core, entry, format));
  if (verdict.verdict !== 'new') return verdict;
  await ensureTenants(run, entry.account);
  if (summary.dryRun || (await saveAccount(core, entry.account)).ok) return verdict;
  // A running server or another import wrote first.
  const again = await judgeAccount(core, entry, format);
  if (again.verdict !== 'new') return again;
  return { verdict: 'refused', message: 'it was changed here meanwhile; run the import again' };
}

/** The account is one write of a new record, so it is whole or absent, and replaces nothing. */
export async function importAccount(run: Run, entry: AccountEntry): Promise<Finding[]> {
  const { summary } = run;
  const { line, account } = entry;
  const finding = (type: Finding['type'], message: string): Finding => ({
    type,
    line,
    login: account.login,
    message,
  });
  const placed = await place(run, entry);
  if (placed.verdict === 'refused') return [finding('refused', placed.message)];
  if (placed.verdict === 'present') {
    summary.skipped.accounts += 1;
    return placed.note ? [finding('note', placed.note)] : [];
  }
  summary.imported.accounts += 1;
  const hasWayIn = account.password || account.keys.some(({ method }) => method === 'passkey');
  if (!hasWayIn && account.origin !== 'directory') summary.withoutWayIn += 1;
  return entry.notes.map((note) => finding('note', note));
}

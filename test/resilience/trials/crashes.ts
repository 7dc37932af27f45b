import { setTimeout as sleep } from 'node:timers/promises';
import type { Cluster } from '../cluster.js';
import { ENROLLED, JOURNEYS, type Journey, type Receipt, SPENT } from '../journeys.js';
import { Interrupted, must, type Trial, undisturbed } from '../trial.js';

const KINDS = [...ENROLLED, ...SPENT];

/** Picks the victim beforehand. What it returns kills at once, and resolves when that is back. */
type Crash = (round: number) => Promise<() => Promise<void>>;

const isSpent = ({ kind }: Receipt) => SPENT.some((spent) => spent === kind);

/**
 * Four people enrol and sign in, again and again. Once every kind of thing has been acknowledged,
 * the kill follows the next acknowledgement of `trigger` at once: that write has had the least time.
 */
async function crashUnderLoad(
  cluster: Cluster,
  trigger: Receipt['kind'],
  crash: () => Promise<void>,
) {
  const receipts: Receipt[] = [];
  const deadline = Date.now() + 120_000;
  let crashed: Promise<PromiseSettledResult<void>[]> | undefined;
  let cut = 0;

  function keep(receipt: Receipt): void {
    receipts.push(receipt);
    const hasAll = KINDS.every((kind) => receipts.some((other) => other.kind === kind));
    if (hasAll && receipt.kind === trigger) crashed ??= Promise.allSettled([crash()]);
  }
  async function travel(journey: Journey): Promise<void> {
    while (!crashed && Date.now() < deadline) {
      await journey(cluster, keep).catch(async (error) => {
        if (!(error instanceof Interrupted)) throw error;
        if (crashed) cut += 1;
        else await sleep(200);
      });
    }
  }

  const travelled = await Promise.allSettled([...JOURNEYS, ...JOURNEYS].map(travel));
  const settled = [...travelled, ...((await crashed) ?? [])];
  await cluster.ready();
  for (const result of settled) if (result.status === 'rejected') throw result.reason;
  must(crashed, 'too little was acknowledged in two minutes');
  return { receipts, cut };
}

/** Returns those that were checked while the check meant something. */
async function check(receipts: Receipt[]): Promise<Receipt[]> {
  const checked: Receipt[] = [];
  const queue = [...receipts];
  async function work(): Promise<void> {
    for (let receipt = queue.shift(); receipt; receipt = queue.shift()) {
      const { kind, holds, expiresAt = Number.POSITIVE_INFINITY } = receipt;
      const breach = isSpent(receipt) ? `a spent ${kind} was not refused` : `a ${kind} was lost`;
      must(await undisturbed(holds), breach);
      if (Date.now() < expiresAt) checked.push(receipt);
    }
  }
  await Promise.all([work(), work(), work(), work()]);
  return checked;
}

/** Codes are replayed after each kill, while they are fresh. Enrolments must outlast all kills. */
async function crashes(cluster: Cluster, kills: number, crash: Crash): Promise<string> {
  const spent: Receipt[] = [];
  const acknowledged: Receipt[] = [];
  let cutShort = 0;
  for (let round = 0; round < kills; round += 1) {
    const trigger = KINDS[(KINDS.length - 1 + round) % KINDS.length];
    const { receipts, cut } = await crashUnderLoad(cluster, trigger, await crash(round));
    spent.push(...(await check(receipts.filter(isSpent))));
    acknowledged.push(...receipts.filter((receipt) => !isSpent(receipt)));
    cutShort += cut;
  }
  const enrolled = await check(acknowledged);
  const untried = KINDS.find((kind) => ![...spent, ...enrolled].some((one) => one.kind === kind));
  must(!untried, `no ${untried} was checked`);
  return `${enrolled.length} enrolments work, ${spent.length} codes stay spent; journeys cut short: ${cutShort}`;
}

export function crashTrial(what: string, cluster: Cluster, kills: number, crash: Crash): Trial {
  return {
    name: `${kills} × \`kill -9\` of ${what}`,
    mustHold: 'Nothing acknowledged is lost, or works twice',
    run: () => crashes(cluster, kills, crash),
  };
}

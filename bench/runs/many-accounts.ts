import { ratios } from '../measure.js';
import { printRatio, printTable } from '../report.js';
import { alternate, columns, warmAfresh } from '../rounds.js';
import { startOurs } from '../subjects/ours.js';
import type { Subject } from '../subjects/subject.js';
import type { Run } from './run.js';

const scansOf = async ({ database }: Subject): Promise<number> =>
  Number((await database.counters?.())?.collectionScans);

/** Two servers that differ only in how many accounts they have. */
export const manyAccounts: Run = async (plan, store, own) => {
  const subjects: Subject[] = [];
  for (const counting of [plan.accounts, Number(plan.manyAccounts)]) {
    const subject = await own(startOurs(store, { counting }, plan.profile));
    subjects.push({ ...subject, name: `${subject.name}, ${counting} accounts` });
  }

  return async () => {
    await warmAfresh(plan, subjects);
    const scansBefore = await Promise.all(subjects.map(scansOf));
    const results = [...(await alternate(plan, subjects, 'passkey'))];
    const rows = results.map(async ([subject, rounds], index) => ({
      Server: subject.name,
      ...columns(rounds),
      'Collection scans': (await scansOf(subject)) - scansBefore[index],
    }));
    printTable('passkey', await Promise.all(rows));
    const [few, many] = results.map(([, rounds]) => rounds);
    printRatio('CPU with many accounts against few', ratios('totalCpu', many, few), 'most', 1.1);
  };
};

// At a release, after `npm run build`: `npx tsx test/surface/record.ts`. Add to consumer.mts too.
import { writeFileSync } from 'node:fs';
import { endProcesses } from '../support/server-process.js';
import { releasedFile } from './facts.js';
import { READERS } from './today/readers.js';

for (const [kind, read] of Object.entries(READERS)) {
  writeFileSync(releasedFile(kind), `${[...new Set(await read())].sort().join('\n')}\n`);
}
await endProcesses();

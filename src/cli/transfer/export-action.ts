import { open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { SetupError } from '../../outcomes/errors.js';
import { systemCode } from '../../runtime/system-code.js';
import { randomToken } from '../../secrets/tokens.js';
import { startsBackup } from '../../transfer/backup/reader.js';
import { exportStore } from '../../transfer/backup/writer.js';
import { counted, inWords } from '../../transfer/entries/summary.js';
import { type ConfigOption, withCore } from '../deployment/with-core.js';
import { progressPrinter } from './progress.js';
import { keepHeapSmall } from './small-heap.js';

/** A slip of the hand must not replace the database, the settings or a device. */
async function checkReplaceable(path: string): Promise<void> {
  const found = await stat(path).catch(() => undefined);
  if (!found || (found.isFile() && found.size === 0)) return;
  if (found.isFile()) {
    const handle = await open(path);
    const { buffer } = await handle.read(Buffer.alloc(1024)).finally(() => handle.close());
    if (startsBackup(buffer.toString())) return;
  }
  throw new SetupError(`${path}: it exists and is not an earlier export; choose another name`);
}

/** The name never stands for half a backup, and an earlier one stays until the new one is whole. */
async function save(file: string, chunks: AsyncIterable<string>): Promise<void> {
  const path = await realpath(file).catch(() => file);
  await checkReplaceable(path);
  const partial = `${path}.${randomToken(6)}.partial`;
  const handle = await open(partial, 'wx', 0o600);
  try {
    await writeFile(handle, chunks);
    await handle.sync();
    await handle.close();
    await rename(partial, path);
  } finally {
    await handle.close();
    await rm(partial, { force: true });
  }
}

export function runExport(file: string | undefined, options: ConfigOption): Promise<void> {
  keepHeapSmall();
  return withCore(options, async (core) => {
    const made = exportStore(core);
    const printProgress = progressPrinter();
    async function* chunks(): AsyncGenerator<string> {
      for await (const chunk of made.chunks) {
        printProgress(() => `exporting: ${inWords(made.counts)}`);
        yield chunk;
      }
    }
    const toFile = file !== undefined && file !== '-';
    const writing = toFile
      ? save(file, chunks())
      : pipeline(chunks, process.stdout, { end: false });
    await writing.catch((error) => {
      if (!(error instanceof Error && 'syscall' in error)) throw error;
      const target = toFile ? file : 'standard output';
      throw new SetupError(`${target}: it cannot be written (${systemCode(error)})`);
    });

    console.error(`Exported: ${inWords(made.counts)}`);
    if (made.unreadable > 0) {
      const records = counted(made.unreadable, 'record');
      console.error(`No configured secret opens ${records}; \`keys reseal\` tells more.`);
    }
  });
}

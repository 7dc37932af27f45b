import { access, constants, open, readFile, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { SetupError } from '../../outcomes/errors.js';
import { systemCode } from '../../runtime/system-code.js';
import type { Finding } from '../../transfer/entries/entry.js';
import { counted, inWords, type Summary } from '../../transfer/entries/summary.js';
import { type ImportOptions, importFile, type Progress } from '../../transfer/import-file.js';
import { quoted } from '../../transfer/reading/quoted.js';
import { UnreadableFile } from '../../transfer/reading/unreadable-file.js';
import { type ConfigOption, withCore } from '../deployment/with-core.js';
import { progressPrinter } from './progress.js';
import { keepHeapSmall } from './small-heap.js';

const CHUNK_BYTES = 64 * 1024;

interface Options extends ConfigOption, Pick<ImportOptions, 'dryRun' | 'encoding' | 'realm'> {
  json?: boolean;
}

interface Report {
  finding(finding: Finding): void;
  end(summary: Summary): void;
}

const textReport: Report = {
  finding({ type, line, login, message }) {
    console.log(`line ${line}: ${type}${login ? ` ${quoted(login)}` : ''}: ${message}`);
  },
  end({ dryRun, imported, skipped, refused, withoutWayIn }) {
    console.log(`${dryRun ? 'Would import' : 'Imported'}: ${inWords(imported)}`);
    if (Object.values(skipped).some(Boolean)) console.log(`Already here: ${inWords(skipped)}`);
    if (refused > 0) console.log(`Refused: ${counted(refused, 'row')}`);
    if (withoutWayIn > 0) {
      const accounts = counted(withoutWayIn, 'account');
      console.log(`No password or passkey: ${accounts}; "user recovery-link" gives a way in`);
    }
    if (dryRun) console.log('Nothing was written.');
  },
};

/** One JSON object, printed as the findings come. */
function jsonReport(): Report {
  const opening = '{"findings":[';
  let isOpen = false;
  return {
    finding(finding) {
      process.stdout.write(`${isOpen ? ',' : opening}\n${JSON.stringify(finding)}`);
      isOpen = true;
    },
    end: (summary) =>
      console.log(`${isOpen ? '\n' : opening}],${JSON.stringify(summary).slice(1)}`),
  };
}

function progressText({ stage, done, total }: Progress): string {
  const share = total
    ? ` of ${total.toLocaleString('en')} (${Math.floor((100 * done) / total)}%)`
    : '';
  return `${stage}: ${done.toLocaleString('en')}${share}`;
}

async function checkReadable(file: string): Promise<void> {
  await access(file, constants.R_OK).catch((error) => {
    throw new SetupError(`${file}: it cannot be read (${systemCode(error)}); check the path`);
  });
  const found = await stat(file);
  if (found.isDirectory())
    throw new SetupError(`${file}: this is a folder; import each file in it`);
  if (!found.isFile()) {
    throw new SetupError(`${file}: a pipe cannot be checked before it is used; save it as a file`);
  }
}

export async function runImport(file: string, options: Options): Promise<void> {
  keepHeapSmall();
  await checkReadable(file);
  // One handle for every pass, in case a new backup takes the name meanwhile.
  const handle = await open(file);
  async function* source(): AsyncGenerator<Uint8Array> {
    for (let position = 0; ; ) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const { bytesRead } = await handle.read(chunk, 0, CHUNK_BYTES, position);
      if (bytesRead === 0) return;
      position += bytesRead;
      yield chunk.subarray(0, bytesRead);
    }
  }
  const report = options.json ? jsonReport() : textReport;
  const printProgress = progressPrinter();
  try {
    const summary = await withCore(options, (core) =>
      importFile(core, source, {
        ...options,
        neighbour: (name) =>
          readFile(join(dirname(file), basename(name)), 'utf8').catch(() => undefined),
        onFinding: report.finding,
        onProgress: (progress) => printProgress(() => progressText(progress)),
      }),
    );
    report.end(summary);
    if (summary.refused > 0) process.exitCode = 1;
  } catch (error) {
    if (!(error instanceof UnreadableFile)) throw error;
    throw new SetupError(`${file}, line ${error.line}: ${error.message} (nothing was imported)`);
  } finally {
    await handle.close();
  }
}

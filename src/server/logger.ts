import { type DestinationStream, destination, type Logger, pino, stdTimeFunctions } from 'pino';
import { systemCode } from '../runtime/system-code.js';
import type { ServerSettings } from './settings/load.js';

/** POSIX's `PIPE_BUF` on Linux: a longer write could be split by the lines of another worker. */
const ATOMIC_WRITE = 4096;

/** Writes the lines of one turn of the event loop together, at its end or at the exit. */
function gathering(output: DestinationStream): DestinationStream {
  let lines = '';
  function flush(): void {
    if (lines !== '') output.write(lines);
    lines = '';
  }
  process.on('exit', flush);
  return {
    write(line) {
      if (lines === '') setImmediate(flush);
      else if (Buffer.byteLength(lines + line) > ATOMIC_WRITE) flush();
      lines += line;
    },
  };
}

/** While a disk is full, the stream keeps the lines, and tries again at each write. */
function standardOutput(): DestinationStream {
  let isReported = false;
  // Handing lines to the thread pool costs more than writing them, and a crash would lose them.
  return destination({ fd: 1, sync: true }).on('error', (error) => {
    const code = systemCode(error);
    if (isReported || code === 'EPIPE') return;
    isReported = true;
    console.error(`oidc-passkeys: cannot write the log (${code}); its lines wait in memory`);
  });
}

/** JSON lines on standard output. */
export function createLogger({ log }: ServerSettings): Logger {
  return pino(
    {
      level: log.level,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    gathering(standardOutput()),
  );
}

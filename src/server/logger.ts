import { type DestinationStream, destination, type Logger, pino, stdTimeFunctions } from 'pino';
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

/** JSON lines on standard output. */
export function createLogger({ log }: ServerSettings): Logger {
  return pino(
    {
      level: log.level,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    // Handing lines to the thread pool costs more than writing them, and a crash would lose them.
    gathering(destination({ fd: 1, sync: true })),
  );
}

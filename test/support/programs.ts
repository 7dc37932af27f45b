import { type ChildProcess, spawn } from 'node:child_process';

/** Rejects with the end of the output if the program stops first. It goes on draining the pipes. */
export function untilPrinted(child: ChildProcess, pattern: RegExp): Promise<void> {
  return new Promise((resolve, reject) => {
    let output = '';
    const read = (chunk: Buffer) => {
      output = output.slice(-8000) + chunk;
      if (pattern.test(output)) resolve();
    };
    child.stdout?.on('data', read);
    child.stderr?.on('data', read);
    child.once('error', reject);
    child.once('close', () => reject(new Error(`${child.spawnfile} stopped:\n${output}`)));
  });
}

/** Signals the child when this process ends, however it ends: a shell waits for our pipe to close. */
export function endWithThisProcess(child: ChildProcess, signal: 'TERM' | 'INT'): void {
  const script = `read done || kill -s ${signal} ${child.pid}`;
  const watcher = spawn('sh', ['-c', script], { stdio: ['pipe', 'ignore', 'ignore'] });
  watcher.stdin.on('error', () => {});
  child.once('exit', () => watcher.stdin.end('\n'));
}

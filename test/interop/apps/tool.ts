import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

/** Runs a command that prints where to sign in, and then waits. It ends with the test. */
export function startTool(context, command, args, env = {}) {
  const child = spawn(command, args, { env: { ...process.env, ...env } });
  context.onTestFinished(() => void child.kill());
  const text = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (chunk) => {
      text[name] += chunk;
    });
  }
  let isRunning = true;
  const ended = once(child, 'close').finally(() => {
    isRunning = false;
  });
  return {
    /** The match, once either stream has it. */
    async printed(pattern) {
      for (; ; await sleep(10)) {
        const match = pattern.exec(text.stdout) ?? pattern.exec(text.stderr);
        if (match) return match;
        if (!isRunning) throw new Error(`It ended without ${pattern}:\n${text.stderr}`);
      }
    },
    /** Standard output, once it has ended. Rejects with standard error if it failed. */
    async output() {
      const [status] = await ended;
      if (status !== 0) throw new Error(`It ended with ${status}:\n${text.stderr}`);
      return text.stdout;
    },
  };
}

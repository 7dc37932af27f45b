import { type Answer, isInterrupted, refreshWith } from './browser.js';
import { type Cluster, REUSE_SECONDS } from './cluster.js';
import { Interrupted, must, until } from './trial.js';

export const WINDOW = REUSE_SECONDS * 1000;

export const isInvalidGrant = ({ status, body }: Answer) =>
  status === 400 && JSON.parse(body).error === 'invalid_grant';

export const newTokenIn = ({ body }: Answer): string => JSON.parse(body).refresh_token;

/** For a token whose first use had been answered by this date. */
export const windowPassed = (answeredAt: number) =>
  until('the end of the reuse window', () => Date.now() > answeredAt + WINDOW);

let turn = 0;

async function refresh(cluster: Cluster, token: string): Promise<Answer> {
  const answer = await refreshWith(cluster, token)(turn++);
  if (isInterrupted(answer)) throw new Interrupted('no answer from /token');
  return answer;
}

/** Uses a token that must work, and gives the one that takes its place. */
export async function rotate(cluster: Cluster, token: string): Promise<string> {
  const answer = await refresh(cluster, token);
  must(answer.status === 200, `a new refresh token was answered with ${answer.status}`);
  return newTokenIn(answer);
}

export const isDead = async (cluster: Cluster, token: string) =>
  isInvalidGrant(await refresh(cluster, token));

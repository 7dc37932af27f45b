import type { Core } from '../../core/core.js';
import { type Outcome, refuse } from '../../outcomes/outcome.js';
import { DAY, HOUR, MINUTE, SECOND } from '../../runtime/clock.js';
import type { Documents } from '../../store/store.js';
import { type Account, type Claimant, claimantOf } from '../account.js';

/** Keys are not here: a signature cannot be guessed, so wrong answers never lock a key out. */
export type Guessable = 'password' | 'totp' | 'recovery-code';

/** A code that is mailed to verify an address is counted too, though it is no factor. */
type Counted = Guessable | 'mailed-code';

const FREE_FAILURES = 5;
const FIRST_WAIT = 15 * SECOND;
/** NIST SP 800-63B-4, section 3.2.2. */
const SWITCH_OFF_AT = 100;
/** A recovery code cannot be guessed either, so a long wait would only keep its owner out. */
const LONGEST_WAIT: Record<Counted, number> = {
  password: HOUR,
  totp: HOUR,
  'recovery-code': MINUTE,
  'mailed-code': HOUR,
};
/** Counts for logins that do not exist are dropped in the end, or anyone could fill the disk. */
const UNKNOWN_LOGIN_LIFE = 30 * DAY;

interface Failures {
  count: number;
  lastAt: number;
}

function counters({ store }: Pick<Core, 'store'>): Documents<Failures> {
  return store.documents<Failures>('counters');
}

/** An unknown login is stored as a signature, since it is often a password in the wrong field. */
function counterId(
  core: Pick<Core, 'keyring'>,
  { account, login }: Claimant,
  method: Counted,
): string {
  return account
    ? `${method}:${account.id}`
    : `unknown-${method}:${core.keyring.sign('unknown-login', login).toString('base64url')}`;
}

function isOff(method: Counted, count: number): boolean {
  return (method === 'password' || method === 'totp') && count >= SWITCH_OFF_AT;
}

function waitAfter(method: Counted, count: number): number {
  if (count <= FREE_FAILURES) return 0;
  return Math.min(FIRST_WAIT * 2 ** (count - FREE_FAILURES - 1), LONGEST_WAIT[method]);
}

async function writeFailures(
  core: Pick<Core, 'store'>,
  { account }: Claimant,
  id: string,
  version: number,
  failures: Failures,
): Promise<boolean> {
  const expiresAt = account ? undefined : failures.lastAt + UNKNOWN_LOGIN_LIFE;
  return (await counters(core).write(id, version, failures, { expiresAt })) === 'written';
}

/**
 * Counts a guess as wrong before it is checked, so that parallel guesses cannot outrun the count.
 * `last` says that the factor is off unless this guess is right.
 */
export async function admitGuess(
  core: Pick<Core, 'store' | 'clock' | 'keyring'>,
  claimant: Claimant,
  method: Counted,
): Promise<Outcome<{ last: boolean }>> {
  const id = counterId(core, claimant, method);
  for (;;) {
    const stored = await counters(core).get(id);
    const { count, lastAt } = stored?.data ?? { count: 0, lastAt: 0 };
    const now = core.clock();
    if (isOff(method, count)) return refuse(`${method}-off`);
    const wait = waitAfter(method, count);
    if (wait > 0 && now < lastAt + wait) {
      return refuse('wait', { seconds: Math.ceil((lastAt + wait - now) / SECOND) });
    }
    const failures = { count: count + 1, lastAt: now };
    if (await writeFailures(core, claimant, id, stored?.version ?? 0, failures)) {
      return { ok: true, last: isOff(method, failures.count) };
    }
  }
}

/** For a guess that was admitted and never checked. Otherwise a flood would lock its victims out. */
export async function takeBackGuess(
  core: Pick<Core, 'store' | 'keyring'>,
  claimant: Claimant,
  method: Counted,
): Promise<void> {
  const id = counterId(core, claimant, method);
  for (;;) {
    const stored = await counters(core).get(id);
    if (!stored?.data.count) return;
    const failures = { ...stored.data, count: stored.data.count - 1 };
    if (await writeFailures(core, claimant, id, stored.version, failures)) return;
  }
}

export async function forgetFailures(
  core: Pick<Core, 'store' | 'keyring'>,
  account: Account,
  methods: readonly Guessable[] = ['password', 'totp', 'recovery-code'],
): Promise<void> {
  const ids = methods.map((method) => counterId(core, claimantOf(account), method));
  await Promise.all(ids.map((id) => counters(core).remove(id)));
}

export async function forgetWrongCodes(
  core: Pick<Core, 'store' | 'keyring'>,
  address: string,
): Promise<void> {
  await counters(core).remove(
    counterId(core, { login: address, account: undefined }, 'mailed-code'),
  );
}

/** The factors that a hundred wrong guesses in a row have turned off. */
export async function switchedOff(
  core: Pick<Core, 'store' | 'keyring'>,
  account: Account,
): Promise<Guessable[]> {
  const off = async (method: Guessable): Promise<Guessable[]> => {
    const stored = await counters(core).get(counterId(core, claimantOf(account), method));
    return isOff(method, stored?.data.count ?? 0) ? [method] : [];
  };
  return (await Promise.all([off('password'), off('totp')])).flat();
}

import { describe, expect, it } from 'vitest';
import { nextStep } from '../../src/policy/next-step.js';
import { bindable, recoveryState } from '../../src/policy/recovery.js';
import { signInRequirements } from '../../src/policy/rules.js';
import { vouchingTenants } from '../../src/policy/tenants-word.js';
import { advise, weakestWayIn, weakestWayIntoAccount } from '../../src/policy/weakest-way-in.js';
import { keyRank, rank, recoveryAllows } from './rulebook.js';
import {
  app,
  codes,
  findings,
  passkey,
  password,
  STANDINGS,
  securityKey,
  standing,
  subsets,
  used,
} from './world.js';

const SLOW = 120_000;
const MAILBOX = { method: 'mail-link', factorId: 'mailbox' };

/** Where the server asks for a key, a tenant's rules add nothing new to recovery. */
const CASES = STANDINGS.filter(
  ({ serverLevel, places }) => rank(serverLevel) < 2 || !places.length,
).flatMap((base) => [
  base,
  { ...base, mailbox: true },
  ...(base.serverLevel === 'single' ? [{ ...base, mailbox: true, oneProofRecovery: true }] : []),
]);

const weakestInNorth = (account) => weakestWayIn(account, 'north');
const onlyInNorth = (account) => ({
  ...account,
  places: account.places.filter(({ tenant }) => tenant === 'north'),
});

const holdings = ({ factors, mailbox }) => (mailbox ? [...factors, MAILBOX] : factors);
const asRecoveryProofs = (held) =>
  held.map(({ method }) => method).filter((method) => method !== 'passkey');

/** What a thief would add: the best that can be bought. */
const THIEFS = {
  password: { method: 'password', factorId: 'thief password' },
  totp: { method: 'totp', factorId: 'thief app' },
  passkey: { ...passkey('listed'), factorId: 'thief passkey' },
  'security-key': { ...securityKey('listed'), factorId: 'thief key' },
};

const KINDS_THAT_PROTECT = ['passkey', 'totp', 'security-key'];

/** Leaving is a change: it takes two factors where the account has them. */
function mayLeave({ factors }, held) {
  const holds = (...methods) => held.some(({ method }) => methods.includes(method));
  if (!factors.some(({ method }) => KINDS_THAT_PROTECT.includes(method))) return holds('password');
  return holds('passkey') || (holds('password') && holds('totp', 'security-key', 'recovery-code'));
}

/**
 * Tries every sequence of signing in, enrolling and recovering, and of leaving a tenant that nothing
 * can satisfy or, with `leaving`, any tenant that asks for more.
 */
function getsIn(account, held, leaving) {
  const proofs = used(held.filter((holding) => holding !== MAILBOX));
  const next = nextStep(account, proofs, signInRequirements(account));
  const blocking = (next.towards ?? next.requirement)?.tenant;
  if (next.step === 'finish') return true;
  if (blocking && (next.step === 'refuse' || (leaving && mayLeave(account, held)))) {
    const places = account.places.filter(({ tenant }) => tenant !== blocking);
    if (getsIn({ ...account, places }, held, leaving)) return true;
  }
  return [...(next.methods ?? []), ...bindable(account, asRecoveryProofs(held))]
    .map((method) => THIEFS[method])
    .filter((added) => !held.includes(added))
    .some((added) => {
      const withAdded = (all) => [
        ...all.filter(({ method, key }) => key || method !== added.method),
        added,
      ];
      return getsIn({ ...account, factors: withAdded(account.factors) }, withAdded(held), leaving);
    });
}

/** One thing that can be phished is `single`, several are `mfa`, and a key is its own level. */
const theftRank = (held) =>
  Math.max(held.length > 1 ? 1 : 0, ...held.filter(({ key }) => key).map(keyRank));

describe('for every policy and account', () => {
  it(
    'recovery allows exactly what the rules say, and offers only proofs that help',
    () => {
      const { check, broken } = findings();
      for (const account of CASES.filter(({ attestation }) => attestation)) {
        for (const proofs of subsets([...asRecoveryProofs(holdings(account)), 'admin-link'])) {
          const { bind, more } = recoveryState(account, proofs);
          const helps = (proof) => recoveryAllows(account, [...proofs, proof]).length > bind.length;
          check(
            String(bind) === String(recoveryAllows(account, proofs)),
            'allows',
            account,
            proofs,
            bind,
          );
          check(more.every(helps), 'offers', account, proofs, more);
        }
      }
      expect(broken()).toEqual({});
    },
    SLOW,
  );

  it.each([
    ['as a member who may have left all other tenants', weakestInNorth, onlyInNorth, false],
    ['by leaving a tenant too', weakestWayIntoAccount, (account) => account, true],
  ])(
    'no sequence of steps gets in with less than the weakest way in, %s',
    (_, report, atWorst, leaving) => {
      const { check, broken } = findings();
      for (const today of CASES) {
        const [weakest, account] = [report(today), atWorst(today)];
        const thefts = subsets(holdings(account));
        const enough = (held) => getsIn(account, held, leaving);
        const less = thefts.find((held) => theftRank(held) < rank(weakest.level) && enough(held));
        check(!less, 'nothing weaker gets in', account, weakest, less);
        if (!account.attestation) continue;
        const real = thefts.some((held) => theftRank(held) === rank(weakest.level) && enough(held));
        check(real, 'the reported way is real', account, weakest);
      }
      expect(broken()).toEqual({});
    },
    SLOW,
  );
});

describe('recovery', () => {
  const twoStep = standing([password, app, codes], { mailbox: true });

  it("counts a tenant's link only if the owner's own proofs fall short", () => {
    const shown = [{ proof: 'admin-link', tenant: 'north' }, { proof: 'totp' }];
    expect(vouchingTenants(twoStep, shown, 'passkey')).toEqual(['north']);
    expect(vouchingTenants(twoStep, [...shown, { proof: 'password' }], 'passkey')).toEqual([]);
  });

  it('does not get round two-step sign-in with a password and a mailbox, or one proof twice', () => {
    expect(recoveryState(twoStep, ['password', 'mail-link'])).toEqual({
      bind: [],
      more: ['recovery-code', 'totp'],
    });
    expect(bindable(twoStep, ['recovery-code', 'recovery-code'])).toEqual([]);
  });

  it("lets only an operator's or an owning tenant's link stand alone", () => {
    expect(bindable(twoStep, ['admin-link'])).toEqual([]);
    expect(bindable(twoStep, ['sole-admin-link'])).toEqual(['passkey', 'password']);
  });

  it('never sets a password that the host keeps', () => {
    expect(bindable({ ...twoStep, hostPassword: true }, ['totp', 'mail-link'])).toEqual([
      'passkey',
    ]);
  });
});

describe('advice', () => {
  it.each([
    ['set-up-app', standing([password])],
    ['remove-password', standing([password, passkey('synced'), codes], { mailbox: true })],
    ['add-email', standing([passkey('synced'), codes])],
    ['add-passkey', standing([password, app, codes])],
    [undefined, standing([passkey('synced'), codes], { mailbox: true })],
  ])('is %s where that does most', (advice, account) => {
    expect(advise(account, true)).toBe(advice);
  });
});

import { pbkdf2Sync } from 'node:crypto';
import * as argon2 from '@node-rs/argon2';
import { describe, expect, it } from 'vitest';
import { HashingQueue } from '../../src/factors/hashing-queue.js';
import {
  hostLoginProof,
  newPassword,
  verifyHostPassword,
  verifyPassword,
} from '../../src/factors/password.js';
import { hashProblem } from '../../src/factors/password-hashes.js';
import { passwordProblem } from '../../src/factors/password-rules.js';
import { UnavailableError } from '../../src/outcomes/errors.js';

const COMPOSED = 'un café très serré'.normalize('NFC');
const DECOMPOSED = COMPOSED.normalize('NFD');
const CURRENT = /^\$argon2id\$v=19\$m=19456,t=2,p=1\$/;
const BCRYPT = '$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW';
const TAIL = `${'A'.repeat(22)}$${'A'.repeat(43)}`;

const verify = (hash, password) => verifyPassword({ id: 'p', hash, createdAt: 0 }, password, 1);
const pbkdf2 = (password, digest, bytes) =>
  pbkdf2Sync(password, 'salt', 1000, bytes, digest).toString('base64');

describe('a password', () => {
  it('is hashed with Argon2id, and is the same composed or decomposed', async () => {
    const { stored, proof } = await newPassword(DECOMPOSED, 1);
    expect(stored.hash).toMatch(CURRENT);
    expect(proof).toEqual({ method: 'password', factorId: stored.id, at: 1, enrolled: true });
    for (const typed of [COMPOSED, DECOMPOSED]) {
      expect(await verifyPassword(stored, typed, 2)).toEqual({
        proof: { method: 'password', factorId: stored.id, at: 2 },
      });
    }
    expect(await verifyPassword(stored, `${COMPOSED} `, 2)).toBeUndefined();
  });

  it('is never right for an account that has none', async () => {
    expect(await verifyPassword(undefined, '', 1)).toBeUndefined();
  });

  it("counts on the host's word only when that is true", async () => {
    expect(await verifyHostPassword(async () => true, 1)).toEqual({ method: 'password', at: 1 });
    expect(await verifyHostPassword(async () => false, 1)).toBeUndefined();
    expect(await verifyHostPassword(async () => ({ ok: false }), 1)).toBeUndefined();
    expect(hostLoginProof(1, ['fed'])).toEqual({ method: 'password', at: 1, amr: ['fed'] });
  });
});

describe('a hash from another system', () => {
  const cheap = { memoryCost: 64, timeCost: 1 };
  it.each([
    ['bcrypt 2a', `$2a${BCRYPT}`, 'U*U'],
    ['bcrypt 2b', `$2b${BCRYPT}`, 'U*U'],
    ['bcrypt 2y', `$2y${BCRYPT}`, 'U*U'],
    [
      'Argon2i',
      '$argon2i$v=19$m=65536,t=2,p=4$c29tZXNhbHQ$RdescudvJCsgt3ub+b+dWRWJTmaaJObG',
      'password',
    ],
    ['Argon2d', argon2.hashSync('secret', { ...cheap, algorithm: 0 }), 'secret'],
    ["Django's Argon2", `argon2${argon2.hashSync('secret', cheap)}`, 'secret'],
    [
      'Argon2 with its costs reordered',
      argon2.hashSync('secret', cheap).replace('t=1,p=1', 'p=1,t=1'),
      'secret',
    ],
    ['our own kind, of decomposed text', argon2.hashSync(DECOMPOSED), DECOMPOSED],
    ['PBKDF2-SHA-1', `$pbkdf2-sha1$i=1000$c2FsdA$${pbkdf2('secret', 'sha1', 64)}`, 'secret'],
    [
      'PBKDF2-SHA-512',
      `$pbkdf2-sha512$i=1000,l=64$c2FsdA==$${pbkdf2('secret', 'sha512', 64)}`,
      'secret',
    ],
    [
      "passlib's PBKDF2",
      '$pbkdf2-sha256$6400$.6UI/S.nXIk8jcbdHx3Fhg$98jZicV16ODfEsEZeYPGHU3kbrUrvUEXOPimVSQDD44',
      'password',
    ],
    ["passlib's PBKDF2-SHA-1", `$pbkdf2$1000$c2FsdA$${pbkdf2('secret', 'sha1', 20)}`, 'secret'],
    ["Django's PBKDF2", `pbkdf2_sha256$1000$salt$${pbkdf2(DECOMPOSED, 'sha256', 32)}`, DECOMPOSED],
  ])('is verified as %s, and upgraded', async (_, hash, password) => {
    expect(hashProblem(hash)).toBeUndefined();
    expect(await verify(hash, 'wrong')).toBeUndefined();
    const { upgradedHash } = await verify(hash, password);
    expect(upgradedHash).toMatch(CURRENT);
    expect(Object.keys(await verify(upgradedHash, password.normalize('NFC')))).toEqual(['proof']);
  });

  it.each([
    ['5f4dcc3b5aa765d61d8327deb882cf99', 'not Argon2, bcrypt or PBKDF2'],
    ['$argon2id$v=19$m=19456', 'not of the form'],
    [`$argon2id$v=19$m=524288,t=1,p=1$${TAIL}`, 'beyond the limits'],
    [`$argon2id$v=19$m=65536,t=1000,p=1$${TAIL}`, 'beyond the limits'],
    [`$2x${BCRYPT}`, 'not 60 characters'],
    [`$2b${BCRYPT.replace('05', '16')}`, 'beyond the limit'],
    [`$pbkdf2-sha256$i=0$${TAIL}`, 'not of the form'],
    [`$pbkdf2-md5$i=1000$${TAIL}`, 'not of the form'],
    [`$pbkdf2-sha1$i=6000000$${TAIL}`, 'beyond the limit'],
    ['$pbkdf2-sha256$i=1000$c2FsdA$A', 'cut short'],
  ])('is refused as %s', async (hash, words) => {
    expect(hashProblem(hash)).toContain(words);
    await expect(verify(hash, 'anything')).rejects.toThrow(words);
  });
});

describe('a new password', () => {
  const problem = (password, minLength = 15) =>
    passwordProblem(password, { minLength, login: 'robin.marchetti@example.com' });

  it.each(['correct horse battery staple', 'alllowercaseandnodigits', '840173659201746', COMPOSED])(
    'may be %s',
    async (password) => {
      expect(await problem(password)).toBeUndefined();
    },
  );

  it('is measured in code points, after composing', async () => {
    expect(await problem(DECOMPOSED, 19)).toBe('password-too-short');
    expect(await problem('🔑🐈🌲🎈🧭🍋🚲🪁')).toBe('password-too-short');
    expect(await problem(`${'🔑'.repeat(255)}x`)).toBeUndefined();
    expect(await problem(`${'🔑'.repeat(256)}x`)).toBe('password-too-long');
  });

  it.each([
    'Password1',
    'passwordpassword',
    'aaaaaaaaaaaaaaaa',
    'x7!x7!x7!x7!x7!x',
    '345678901234567',
    'zyxwvutsrqponmlk',
    'qwertyuiopasdfgh',
    'Robin.Marchetti@example.com',
    'robin.marchetti',
  ])('may not be %s', async (password) => {
    expect(await problem(password, 8)).toBe('password-too-common');
  });
});

describe('the hashing queue', () => {
  it('runs a few at a time, in order, refuses what cannot wait, and recovers', async () => {
    const queue = new HashingQueue(2, 3);
    const started = [];
    let running = 0;
    const job = (index) => async () => {
      started.push([index, ++running]);
      await new Promise(setImmediate);
      running -= 1;
      if (index < 2) throw new Error('failed');
    };
    const results = await Promise.allSettled(
      [0, 1, 2, 3, 4, 5].map((index) => queue.run(job(index))),
    );
    expect(started.map(([index]) => index)).toEqual([0, 1, 2, 3, 4]);
    expect(Math.max(...started.map(([, atOnce]) => atOnce))).toBe(2);
    expect(results[5].reason).toBeInstanceOf(UnavailableError);
    expect(await queue.run(async () => 'done')).toBe('done');
  });

  it('turns away the end of a flood of attempts', async () => {
    const hash = `pbkdf2_sha256$1000$salt$${pbkdf2('secret', 'sha256', 32)}`;
    const results = await Promise.allSettled(
      Array.from({ length: 300 }, () => verify(hash, 'guess')),
    );
    expect(results[0].status).toBe('fulfilled');
    expect(results.at(-1).reason).toBeInstanceOf(UnavailableError);
  });
});

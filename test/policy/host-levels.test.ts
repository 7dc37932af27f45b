import { describe, expect, it } from 'vitest';
import { ACR, acrFor, acrNames, requestedLevel } from '../../src/policy/acr.js';
import { judgeChange } from '../../src/policy/changes.js';
import { reached } from '../../src/policy/combinations.js';
import { withHostLevels } from '../../src/policy/host-levels.js';
import { meets } from '../../src/policy/requirements.js';
import { weakestWayIntoAccount } from '../../src/policy/weakest-way-in.js';
import { LISTED, NOW, passkey, password, standing } from './world.js';

const DECLARED = { silver: 'single', gold: 'mfa', platinum: 'phr' };
const AMR = ['pwd', 'sms', 'otp', 'pop', 'hwk'];
const by = (acr, more = {}) =>
  withHostLevels([{ method: 'password', at: NOW, acr, ...more }], DECLARED);

describe("a host's own sign-in", () => {
  it.each([
    ['silver', 'single', 'pwd sms'],
    ['gold', 'mfa', 'pwd sms otp mfa'],
    ['platinum', 'phr', 'pwd sms otp pop mfa'],
    ['phr', 'single', 'pwd sms'],
    ['constructor', 'single', 'pwd sms'],
  ])('named %s reaches %s, with the amr %s', (acr, level, amr) => {
    expect(reached(by(acr, { amr: AMR }))).toMatchObject({ level, amr: amr.split(' ') });
  });

  it('is worth what is declared today', () => {
    expect(reached(withHostLevels(by('gold'), {})).level).toBe('single');
  });

  it.each([
    [undefined, true],
    [{ deviceBound: false, aaguids: [] }, true],
    [{ deviceBound: true }, false],
    [{ aaguids: [LISTED] }, false],
  ])('at phr, under the rule for keys %j, counts: %s', (keys, counts) => {
    expect(meets(by('platinum'), { level: 'phr', source: 'tenant', keys })).toBe(counts);
  });

  it.each([
    ['silver', 'single', NOW, 'sign-in-again'],
    ['gold', 'single', NOW, 'allowed'],
    ['gold', 'single', NOW - 600_001, 'sign-in-again'],
    ['gold', 'phr', NOW, 'sign-in-again'],
    ['platinum', 'phr', NOW, 'allowed'],
  ])('named %s, under %s, at %i, adds a key: %s', (acr, serverLevel, at, verdict) => {
    const account = standing([password, passkey('synced')], { serverLevel });
    const change = { action: 'add', method: 'passkey' };
    expect(judgeChange(account, by(acr, { at }), change).verdict).toBe(verdict);
  });

  it.each([
    [{}, 'mfa', 'phr', ['passkey']],
    [{ gold: 'mfa' }, 'mfa', 'mfa', ['host-login']],
    [{ gold: 'mfa' }, 'phr', 'phr', ['passkey']],
    [{ gold: 'mfa' }, 'single', 'single', ['password']],
  ])(
    'declared as %j under %s makes the weakest way in %s',
    (hostAcr, serverLevel, level, holdings) => {
      const account = standing([password, passkey('synced')], {
        hostAcr,
        serverLevel,
        hostPassword: true,
      });
      expect(weakestWayIntoAccount(account)).toEqual({ level, holdings });
    },
  );

  it("cannot meet a request by taking a level's name", () => {
    const names = acrNames({});
    expect(requestedLevel(['phr'], names, 'phr')).toBe('phr');
    expect(acrFor('single', ['phr'], names, 'phr')).toBe(ACR.single);
  });
});

import { describe, expect, it } from 'vitest';
import { nextDeadline } from '../../src/policy/rules.js';
import { replacePolicy, requirementToday } from '../../src/policy/tenant-policy.js';
import { app, codes, LISTED, member, NOW, passkey, password, standing, unproven } from './world.js';

const levelFor = (policy, factors, now = NOW) =>
  requirementToday(member(policy), factors, now).level;

describe('a grace period', () => {
  const mfa = replacePolicy({ level: 'single' }, { level: 'mfa' }, NOW + 10, NOW);

  it('reminds those who cannot comply yet, and nobody else', () => {
    const places = [member(mfa)];
    expect(nextDeadline(standing([password], { places })).until).toBe(NOW + 10);
    expect(nextDeadline(standing([password, app], { places }))).toBeUndefined();
  });

  it('keeps an earlier deadline when the policy is tightened again', () => {
    const phr = replacePolicy(mfa, { level: 'phr' }, NOW + 20, NOW);
    const levels = [9, 10, 20].map((later) => levelFor(phr, [password], NOW + later));
    expect(levels).toEqual(['single', 'mfa', 'phr']);
  });

  it('is set anew by saving the same policy, also once it is over', () => {
    const saveAt = (now) => replacePolicy(mfa, { level: 'mfa' }, NOW + 30, now);
    expect(levelFor(saveAt(NOW + 9), [password], NOW + 20)).toBe('single');
    expect(levelFor(saveAt(NOW + 10), [password], NOW + 20)).toBe('single');
    expect(levelFor(saveAt(NOW + 10), [password], NOW + 30)).toBe('mfa');
  });

  it('that is given late goes back no further than the policy before', () => {
    const phr = replacePolicy(mfa, { level: 'phr' }, NOW + 15, NOW + 15);
    const late = replacePolicy(phr, { level: 'phr' }, NOW + 30, NOW + 16);
    expect([phr, late].map((policy) => levelFor(policy, [password], NOW + 20))).toEqual([
      'phr',
      'mfa',
    ]);
  });

  it('is not ended by a passkey that has never answered, or by the codes that came with it', () => {
    const factors = [password, unproven, codes];
    expect(levelFor(mfa, factors)).toBe('single');
    expect(nextDeadline(standing(factors, { places: [member(mfa)] })).until).toBe(NOW + 10);
  });

  it('does not hold anyone to a stricter policy that was given up', () => {
    const eased = replacePolicy({ level: 'phr' }, { level: 'mfa' }, NOW + 10, NOW);
    expect(levelFor(eased, [password])).toBe('mfa');
    expect(eased.grace, 'and no deadline is shown that waives nothing').toBeUndefined();
  });

  it('covers a member whose key met the old policy, and is not on the new list of models', () => {
    const listed = { level: 'phr', keys: { aaguids: [LISTED] } };
    const policy = replacePolicy({ level: 'phrh' }, listed, NOW + 10, NOW);
    expect(levelFor(policy, [passkey('attested')])).toBe('phrh');
  });
});

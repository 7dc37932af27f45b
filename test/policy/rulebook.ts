// The rules as the manual states them, written a second time. Nothing here uses src/policy.
import { LEVELS, owns } from './world.js';

export const rank = (level) => LEVELS.indexOf(level);
export const keyRank = ({ key }) =>
  rank(key.deviceBound && key.attested && !key.software && !key.distrusted ? 'phrh' : 'phr');

/** The rank of the best sign-in out of these factors, or -1 for none. */
export function signInRank(factors, rule = {}) {
  const withPassword = owns(factors, 'password');
  let best = withPassword ? rank(owns(factors, 'totp', 'recovery-code') ? 'mfa' : 'single') : -1;
  for (const factor of factors) {
    const { key, method } = factor;
    if (!key || (method === 'security-key' && !withPassword)) continue;
    if (rule.deviceBound && (!key.deviceBound || key.software)) continue;
    if (rule.aaguids && key.distrusted) continue;
    if (rule.aaguids && !(key.attested && rule.aaguids.includes(key.aaguid))) continue;
    best = Math.max(best, keyRank(factor));
  }
  return best;
}

export const satisfies = (factors, { level, keys }) => signInRank(factors, keys) >= rank(level);

const barOf = (bar, role) => ({
  level: (role === 'admin' && bar.adminLevel) || bar.level,
  keys: bar.keys,
});

export const policyBars = ({ serverLevel, places }) => [
  { level: serverLevel },
  ...places.map(({ policy, role }) => barOf(policy, role)),
];

export const policyRank = (standing) =>
  Math.max(...policyBars(standing).map(({ level }) => rank(level)));

/** Grace waives a tenant's new level only for a member who is not yet known to be able to meet it. */
export function barsToday({ serverLevel, places, factors: all, now }) {
  const answered = all.filter(({ unproven }) => !unproven);
  const keepsCodes = owns(answered, 'passkey', 'security-key', 'totp');
  const factors = answered.filter(({ method }) => keepsCodes || method !== 'recovery-code');
  const today = ({ policy, role }) => {
    const waived = policy.grace?.until > now && !satisfies(factors, barOf(policy, role));
    return barOf(waived ? policy.grace.before : policy, role);
  };
  return [{ level: serverLevel }, ...places.map(today)];
}

export function signInBars(standing, { asked = [], remembered = false } = {}) {
  const forbidden = standing.places.some(({ policy }) => policy.forbidRememberedBrowsers);
  const twoStep = owns(standing.factors, 'totp', 'security-key') && (!remembered || forbidden);
  return [...barsToday(standing), ...asked, { level: twoStep ? 'mfa' : 'single' }];
}

export const keysGuardKeys = (standing) =>
  policyRank(standing) >= rank('phr') && owns(standing.factors, 'passkey', 'security-key');

export function changeBar(standing, method) {
  if (['passkey', 'security-key'].includes(method) && keysGuardKeys(standing))
    return { level: 'phr' };
  return { level: owns(standing.factors, 'passkey', 'security-key', 'totp') ? 'mfa' : 'single' };
}

export function recoveryAllows(standing, proofs) {
  const { factors, mailbox, oneProofRecovery } = standing;
  const gave = (...kinds) => proofs.some((proof) => kinds.includes(proof));
  const both = ['passkey', 'password'];
  if (gave('sole-admin-link')) return both;
  if (proofs.length >= 2 && gave('totp', 'security-key', 'recovery-code')) {
    return keysGuardKeys(standing) && !gave('security-key', 'admin-link') ? ['password'] : both;
  }
  const lenient = policyRank(standing) === rank('single') && !owns(factors, 'totp', 'security-key');
  if (owns(factors, 'password')) {
    return gave('mail-link') && (lenient || factors.length === 1) ? ['password'] : [];
  }
  const oneIsEnough = oneProofRecovery || owns(factors, 'recovery-code') !== mailbox;
  const hasRights = standing.operator || standing.places.some(({ role }) => role === 'admin');
  return lenient && !hasRights && oneIsEnough && gave('mail-link', 'recovery-code') ? both : [];
}

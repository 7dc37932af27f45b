import type { SoftwareAuthenticator } from '../../../src/testing/index.js';

export const LEVELS = ['single', 'mfa', 'phr'] as const;

export type Level = (typeof LEVELS)[number];

export type Secret =
  | { kind: 'password'; password: string }
  | { kind: 'passkey' | 'security-key'; name: string; device: SoftwareAuthenticator }
  | { kind: 'totp'; appUri: string }
  | { kind: 'recovery-code'; codes: string[] };

export type Kind = Secret['kind'];

/** Secrets that someone brings along, or all that an account has. */
export type Hand = readonly Pick<Secret, 'kind'>[];

export const has = (hand: Hand, ...kinds: Kind[]) => hand.some(({ kind }) => kinds.includes(kind));

export const hasKey = (hand: Hand) => has(hand, 'passkey', 'security-key');

export const hasMoreThanPassword = (hand: Hand) => hasKey(hand) || has(hand, 'totp');

export const isTwoStep = (hand: Hand) => has(hand, 'totp', 'security-key');

/** No level at all is below every level. */
export const reaches = (level: Level | undefined, bar: Level) =>
  level !== undefined && LEVELS.indexOf(level) >= LEVELS.indexOf(bar);

export const strictest = (levels: Level[]): Level =>
  LEVELS.findLast((level) => levels.includes(level)) ?? 'single';

export const laxest = (levels: Level[]) => LEVELS.find((level) => levels.includes(level));

/** The strongest sign-in that a hand makes. */
export function levelOf(hand: Hand): Level | undefined {
  if (has(hand, 'passkey')) return 'phr';
  if (!has(hand, 'password')) return undefined;
  if (has(hand, 'security-key')) return 'phr';
  return has(hand, 'totp', 'recovery-code') ? 'mfa' : 'single';
}

/** How hard a hand is to steal, whether or not it makes a sign-in. */
export function strengthOf(hand: Hand): Level {
  if (hasKey(hand)) return 'phr';
  return hand.length > 1 ? 'mfa' : 'single';
}

import fc from 'fast-check';
import type { Role } from '../rules/accounts.js';
import type { Kind, Level } from '../rules/secrets.js';
import type { Bindable } from '../rules/ways-in.js';

/** Each tenant starts with two admins, so that either can be put out. */
export const FOUNDERS = { acme: ['ada', 'bea'], beta: ['bea', 'cy'], cove: ['cy', 'ada'] };

/** They start in every tenant, with more than a password, so most can happen to them. */
export const GUESTS = ['kim', 'lee'];

/** The apps' settings name the first. The second only looks like another tenant's. */
export const GROUPS = ['ops', 'Sales & Co/beta:ops'];

/** Who and what a step is about. Each action reads the parts that it needs. */
export interface Cast {
  tenant: string;
  person: string;
  /** A person, `the operator`, or as `tokenOf` names one. */
  by: string;
  role: Role;
  level: Level;
  graceDays: number;
  /** The kinds of secret that the person brings, as far as they have them. */
  brings: Kind[];
  factor: Kind;
  binds: Bindable;
  /** The tenant's admins keep for themselves what they were to hand over. */
  kept: boolean;
  /** These four choose a door: whose app, which of the two, by a device's code, and for which API. */
  shared: boolean;
  gated: boolean;
  device?: boolean;
  api?: Level;
  takesDevices: boolean;
  forbidsDevices: boolean;
  group: string;
  otherGroup: string;
  minutes: number;
}

/** A cast, with others around it for a plot to draw on. */
export interface Company extends Cast {
  /** The two who founded the tenant. */
  admin: string;
  colleague: string;
  /** The two other tenants. */
  other: string;
  third: string;
}

export const tokenOf = (tenant: string) => `the newest token of ${tenant}`;

/** Naming a choice twice makes it twice as likely. */
export const oneOf = <const T>(...choices: T[]) => fc.constantFrom(...choices);

const DAY = 24 * 60;

export const companies: fc.Arbitrary<Company> = fc
  .record({
    tenants: fc.shuffledSubarray(Object.keys(FOUNDERS), { minLength: 3 }),
    founder: oneOf(0, 1),
    actor: fc.oneof(
      { weight: 8, arbitrary: oneOf('admin') },
      { weight: 3, arbitrary: oneOf('token', 'operator') },
      { weight: 1, arbitrary: oneOf('member', 'otherAdmin', 'otherToken') },
    ),
    person: fc.oneof(
      { weight: 4, arbitrary: oneOf(...GUESTS) },
      { weight: 1, arbitrary: oneOf('pat', 'max', 'ada', 'bea') },
    ),
    role: oneOf('member', 'member', 'admin'),
    level: oneOf('single', 'mfa', 'phr', 'phr'),
    graceDays: oneOf(0, 0, 14),
    brings: oneOf<Kind[]>(
      ['password'],
      ['password', 'totp'],
      ['password', 'totp'],
      ['password', 'recovery-code'],
      ['password', 'security-key'],
      ['totp', 'recovery-code'],
      ['recovery-code'],
      ['passkey'],
    ),
    factor: oneOf('password', 'passkey', 'passkey', 'totp', 'security-key', 'recovery-code'),
    binds: oneOf('passkey', 'passkey', 'password'),
    kept: oneOf(true, true, false),
    shared: oneOf(true, false, false),
    gated: oneOf(true, false, false, false, false, false),
    api: oneOf(undefined, undefined, undefined, 'single', 'mfa', 'phr'),
    takesDevices: oneOf(true, true, false),
    forbidsDevices: oneOf(true, false, false, false, false),
    groups: oneOf(GROUPS, GROUPS, GROUPS.toReversed()),
    minutes: oneOf(15, 2 * DAY, 8 * DAY, 15 * DAY),
  })
  .map(
    ({ tenants: [tenant, other, third], founder, actor, groups: [group, otherGroup], ...rest }) => {
      const [admin, colleague] = [FOUNDERS[tenant][founder], FOUNDERS[tenant][1 - founder]];
      const actors = {
        admin,
        token: tokenOf(tenant),
        operator: 'the operator',
        member: 'kim',
        otherAdmin: FOUNDERS[other].find((name) => !FOUNDERS[tenant].includes(name)),
        otherToken: tokenOf(other),
      };
      return {
        ...rest,
        tenant,
        other,
        third,
        admin,
        colleague,
        group,
        otherGroup,
        by: actors[actor],
      };
    },
  );

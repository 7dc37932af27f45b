import type { Role } from '../rules/accounts.js';
import { FOUNDERS, GUESTS } from './cast.js';
import { type Step, step } from './step.js';

export const admit = (person: string, tenant: string, role: Role = 'member'): Step[] => [
  step('invite', { by: 'the operator', tenant, role }),
  step('join', { person, tenant }),
];

export const found = (tenant: string): Step[] => [
  step('makeTenant', { tenant }),
  ...FOUNDERS[tenant].flatMap((person) => admit(person, tenant, 'admin')),
];

function inOps(tenant: string, person: string): Step[] {
  const cast = { by: 'the operator', tenant, person, group: 'ops' };
  return [step('createGroup', cast), step('putInGroup', cast)];
}

const TENANTS = Object.keys(FOUNDERS);

export const OPENING_IN_WORDS = `At the start:
  - the tenants acme, beta and cove have the policy single
  - their admins have passkeys: ada and bea in acme, bea and cy in beta, cy and ada in cove
  - kim and lee are in all three, and have signed in to the shared open app with password and totp
  - lee has a passkey too, and pat, who is in acme, has only a password
  - the group ops has kim in acme, and lee in beta
  - a tenant's gated app allows its ops and admins; the shared one, all ops and acme's admins
  - no app has the device flow`;

/** Every story starts with these. */
export const OPENING: Step[] = [
  ...['ada', 'bea', 'cy'].map((person) => step('signUp', { person, binds: 'passkey' })),
  ...TENANTS.flatMap(found),
  ...GUESTS.flatMap((person) => [
    step('signUp', { person, binds: 'password' }),
    ...TENANTS.flatMap((tenant) => admit(person, tenant)),
    step('addFactor', { person, factor: 'totp' }),
  ]),
  ...inOps('acme', 'kim'),
  ...inOps('beta', 'lee'),
  ...GUESTS.map((person) => step('signIn', { person, shared: true, brings: ['password', 'totp'] })),
  step('addFactor', { person: 'lee', factor: 'passkey' }),
  step('signUp', { person: 'pat', binds: 'password' }),
  ...admit('pat', 'acme'),
];

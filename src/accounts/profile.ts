import type { AccountRecord } from './account.js';

export type Names = Pick<AccountRecord, 'name' | 'givenName' | 'familyName'>;

/** What apps are told of a person. */
const PROFILE = ['login', 'name', 'givenName', 'familyName', 'email', 'locale'] as const;

/** Sets `updatedAt` if the profile differs from what it was. */
export function withProfileDated<Changed extends AccountRecord>(
  before: AccountRecord,
  changed: Changed,
  now: number,
): Changed {
  const same = PROFILE.every((field) => before[field] === changed[field]);
  return same ? changed : { ...changed, updatedAt: now };
}

function joined({ givenName, familyName }: Names): string | undefined {
  return [givenName, familyName].filter(Boolean).join(' ') || undefined;
}

/** Without a name of its own, the parts make one. */
export function namesFrom({ name, givenName, familyName }: Names): Names {
  return { name: name ?? joined({ givenName, familyName }), givenName, familyName };
}

/** A name that was made of its parts follows them. Parts do not outlive a name that changes alone. */
export function changedNames(current: Names, given: Names): Names {
  const { name, givenName = current.givenName, familyName = current.familyName } = given;
  const alone = given.givenName === undefined && given.familyName === undefined;
  if (alone && name !== undefined && name !== current.name) return namesFrom({ name });
  const own = current.name === joined(current) ? undefined : current.name;
  return namesFrom({ name: name ?? own, givenName, familyName });
}

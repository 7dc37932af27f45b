import { atLeast, LEVELS, type Level } from './levels.js';

/** The `acr` of each level. `phr` and `phrh` are from OpenID Connect EAP ACR Values 1.0. */
export const ACR: Readonly<Record<Level, string>> = {
  single: 'urn:oidc-passkeys:acr:single',
  mfa: 'urn:oidc-passkeys:acr:mfa',
  phr: 'phr',
  phrh: 'phrh',
};

const PAPE_MULTI_FACTOR = 'http://schemas.openid.net/pape/policies/2007/06/multi-factor';

export type AcrNames = ReadonlyMap<string, Level>;

/** Every name that a request may use. An alias cannot redefine a level's own name. */
export function acrNames(aliases: Readonly<Record<string, Level>>): AcrNames {
  const own = LEVELS.map((level): [string, Level] => [ACR[level], level]);
  return new Map([...own, [PAPE_MULTI_FACTOR, 'mfa'], ...Object.entries(aliases), ...own]);
}

/**
 * Any one listed value is enough, so a list asks for the weakest level that it names, and for none
 * if it has the name that the host gave to its own sign-in.
 */
export function requestedLevel(
  values: readonly string[],
  names: AcrNames,
  hostAcr?: string,
): Level | undefined {
  if (values.some((value) => value === hostAcr && !names.has(value))) return undefined;
  return LEVELS.find((level) => values.some((value) => names.get(value) === level));
}

/**
 * The first requested value that is met, or else the name of the level reached. The name of a level
 * is met by that level alone, whoever uses it. Any other is met if the host gave it.
 */
export function acrFor(
  reached: Level,
  values: readonly string[],
  names: AcrNames,
  hostAcr?: string,
): string {
  const isMet = (value: string): boolean => {
    const level = names.get(value);
    return level === undefined ? value === hostAcr : atLeast(reached, level);
  };
  return values.find(isMet) ?? ACR[reached];
}

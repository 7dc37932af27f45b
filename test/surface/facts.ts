import { readFileSync } from 'node:fs';

/*
 * The surface is a list of facts, one a line, each of which a program may rely on. The exception
 * is `SUBJECT requires NAME`, which the program must live up to: it may go, but may not come.
 */
const REQUIRES = ' requires ';

export const releasedFile = (kind: string) => new URL(`released/${kind}.txt`, import.meta.url);

export function releasedFacts(kind: string): string[] {
  return readFileSync(releasedFile(kind), 'utf8').trimEnd().split('\n');
}

/** What would break a program that was written for the release. */
export function breaches(released: string[], today: string[]): string[] {
  const isDemand = (fact: string) => fact.includes(REQUIRES);
  // A choice of words may widen to any text.
  const holds = (fact: string) =>
    today.includes(fact) || today.includes(fact.replace(/ takes ".*"$/, ' takes string'));
  const gone = released.filter((fact) => !isDemand(fact) && !holds(fact));
  const demanded = today.filter(
    (fact) =>
      isDemand(fact) && !released.includes(fact) && released.includes(fact.split(REQUIRES)[0]),
  );
  return [...gone.map((fact) => `gone: ${fact}`), ...demanded.map((fact) => `new: ${fact}`)];
}

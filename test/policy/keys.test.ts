import { expect, test } from 'vitest';
import { meets } from '../../src/policy/requirements.js';
import { satisfies } from './rulebook.js';
import { LISTED, product, subsets } from './world.js';

test('a key counts where the rulebook says, whatever is known of it and of its model', () => {
  const cases = product(
    subsets(['deviceBound', 'attested', 'software', 'distrusted']),
    [LISTED, 'other-model'],
    ['phr', 'phrh'],
    [{}, { deviceBound: true }, { aaguids: [LISTED] }, { deviceBound: true, aaguids: [LISTED] }],
  );
  for (const [facts, aaguid, level, keys] of cases) {
    const key = { aaguid, ...Object.fromEntries(facts.map((fact) => [fact, true])) };
    const [factors, bar] = [[{ method: 'passkey', key }], { level, keys }];
    expect(meets(factors, bar), JSON.stringify([key, bar])).toBe(satisfies(factors, bar));
  }
});

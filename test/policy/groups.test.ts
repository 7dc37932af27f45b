import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  admits,
  groupsAt,
  groupsFit,
  groupsThatFit,
  MAX_GROUPS_BYTES,
  passesForAnother,
  rolesOf,
} from '../../src/policy/groups.js';

const holds = (property, numRuns = 300) => fc.assert(property, { seed: 15, numRuns });
const bytes = (claim) => Buffer.byteLength(JSON.stringify(claim));

const SLUGS = ['north', 'south', 'north-2', 'admin'];
const PIECES = [...SLUGS, 'Admin', 'ａｄｍｉｎ', 'Ops', 'é', '"', ...':,;|，  '];

/** Names put together from what could mislead. */
const anyName = fc.string({ unit: fc.constantFrom(...PIECES), minLength: 1, maxLength: 5 });
const allowedName = anyName.filter((name) => !passesForAnother(name));

const placesWith = (groups) =>
  fc.uniqueArray(
    fc.record({
      tenant: fc.constantFrom(...SLUGS),
      role: fc.constantFrom('member', 'admin'),
      groups,
    }),
    { selector: ({ tenant }) => tenant },
  );

const places = placesWith(fc.array(allowedName, { maxLength: 4 }));

describe('a name that is allowed', () => {
  test("gives a member neither the admin's role nor anything of another tenant, even when split", () => {
    holds(
      fc.property(allowedName, (name) => {
        const header = groupsAt({ tenant: 'north', role: 'member', groups: [name] }).join(',');
        for (const text of [header, header.normalize('NFKC')]) {
          const [slug, own, ...pieces] = text.split(/[,;|]/).map((piece) => piece.trim());
          expect([slug, own.split(':')[0]]).toEqual(['north', 'north']);
          expect(own.toLowerCase()).not.toBe('north:admin');
          expect(pieces.filter((piece) => SLUGS.includes(piece.split(':')[0]))).toEqual([]);
        }
      }),
      3000,
    );
  });

  test('may be ordinary text with such signs in it', () => {
    const names = ['Sales, EMEA', 'eu:admin', 'Admins', 'south', 'R&D | Tools', 'admin team'];
    expect(names.filter(passesForAnother)).toEqual([]);
  });
});

test('a client admits, and gives roles, by exactly what the person holds', () => {
  const wanted = fc.tuple(fc.constantFrom(...SLUGS), fc.option(fc.constantFrom('admin', 'Ops')));
  holds(
    fc.property(places, fc.array(wanted, { maxLength: 3 }), (held, list) => {
      const isHeld = ([slug, name]) =>
        held.some(
          ({ tenant, role, groups }) =>
            tenant === slug && (!name || role === name || groups.includes(name)),
        );
      const spelt = (entry) => entry.filter(Boolean).join(':');
      expect(admits(list.map(spelt), held)).toBe(list.some(isHeld));
      const map = Object.fromEntries(list.map((entry) => [spelt(entry), [spelt(entry), 'any']]));
      const roles = new Set(list.filter(isHeld).flatMap((entry) => [spelt(entry), 'any']));
      expect(rolesOf(map, held).sort()).toEqual([...roles].sort());
    }),
  );
});

describe('in a token', () => {
  const manyNames = fc
    .tuple(fc.nat(60), fc.constantFrom('x', 'é', '営', '🔑', '"'), fc.nat(60))
    .map(([count, letter, length]) =>
      Array.from({ length: count }, (_, index) => `${index}${letter.repeat(length)}`),
    );

  test('the groups that a tenant may give all fit, whatever role comes later', () => {
    holds(
      fc.property(manyNames, (groups) => {
        const place = { tenant: 'north', role: 'admin', groups };
        expect(groupsFit('north', groups)).toBe(bytes(groupsAt(place)) <= MAX_GROUPS_BYTES);
        const told = groupsFit('north', groups) ? groupsAt(place) : ['north', 'north:admin'];
        expect(groupsThatFit([place])).toEqual(told);
      }),
    );
  });

  test('several tenants fit and keep their roles, and the largest lose their groups first', () => {
    holds(
      fc.property(placesWith(manyNames), (held) => {
        const [all, told] = [held.flatMap(groupsAt), groupsThatFit(held)];
        expect(bytes(told)).toBeLessThanOrEqual(MAX_GROUPS_BYTES);
        const cut = held.filter((place) => !groupsAt(place).every((one) => told.includes(one)));
        expect(cut.length > 0).toBe(bytes(all) > MAX_GROUPS_BYTES);
        const left = held.map((place) => (cut.includes(place) ? { ...place, groups: [] } : place));
        expect(told).toEqual(left.flatMap(groupsAt));
        const smallestCut = Math.min(...cut.map((place) => bytes(groupsAt(place))));
        const kept = left.filter(({ groups }) => groups.length > 0);
        expect(kept.filter((place) => bytes(groupsAt(place)) > smallestCut)).toEqual([]);
      }),
    );
  });
});

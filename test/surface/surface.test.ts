import { fileURLToPath } from 'node:url';
import { afterAll, describe, expect, it } from 'vitest';
import { endProcesses } from '../support/server-process.js';
import { run } from '../support/services.js';
import { breaches, releasedFacts } from './facts.js';
import { READERS } from './today/readers.js';

afterAll(endProcesses);

const pathTo = (name: string) => fileURLToPath(new URL(name, import.meta.url));

/** A schema cannot say that these still hold for every request that the release accepted. */
const ONLY_ON_REQUEST = [
  // Left out with `mailOnly`. test/rules/addresses.test.ts holds it without.
  'invite 201.url is always there',
];

describe('the build', () => {
  it.each(Object.keys(READERS))('keeps the released %s', async (kind) => {
    const today = [...(await READERS[kind]()), ...ONLY_ON_REQUEST];
    expect(breaches(releasedFacts(kind), today)).toEqual([]);
  });

  it('compiles a program that was written for the released types', async () => {
    const project = ['--project', pathTo('tsconfig.consumer.json')];
    const complaints = await run(pathTo('../../node_modules/.bin/tsc'), project).then(
      () => '',
      (error) => error.stdout || error.message,
    );
    expect(complaints).toBe('');
  });
});

describe('a change to the surface', () => {
  const released = ['invite', 'invite --role takes "admin"', 'invite requires <slug>'];

  it.each([
    ['adds an option', [...released, 'invite --json']],
    ['adds a command with what it requires', [...released, 'join', 'join requires <link>']],
    ['stops requiring something', released.slice(0, 2)],
    ['takes any text in place of a choice', released.with(1, 'invite --role takes string')],
  ])('passes if it %s', (_, today) => {
    expect(breaches(released, today)).toEqual([]);
  });

  it('fails if it renames something', () => {
    expect(breaches(released, released.with(1, 'invite --as takes "admin"'))).toEqual([
      'gone: invite --role takes "admin"',
    ]);
  });

  it('fails if it requires more', () => {
    expect(breaches(released, [...released, 'invite requires --role'])).toEqual([
      'new: invite requires --role',
    ]);
  });
});

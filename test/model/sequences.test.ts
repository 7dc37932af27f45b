import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { MINUTE } from '../../src/runtime/clock.js';
import { startReadyServer } from '../limits/ready-server.js';
import { audienceOf } from './browsing/app-doors.js';
import { play } from './play.js';
import { LEVELS } from './rules/secrets.js';
import { OPENING } from './stories/opening.js';
import { ACTION_NAMES } from './stories/step.js';
import { Stories } from './stories/stories.js';
import type { Server } from './world.js';

// Random stories are played against the ready server, and against a model of who holds what.
//
//   rules/     the model, which shares no code with the server
//   actions/   what can happen. A new way in gets an action here, and a place in a plot
//   checks/    what must hold after every step
//   stories/   the people, the plots, and how a failure is shrunk
//   browsing/  how pages and endpoints are used

const QUICK = 5;
const numRuns = Number(process.env.MODEL_STORIES ?? QUICK);
const seed = Number(process.env.MODEL_SEED ?? 8);

/** A run that reached these less often would pass without having shown much. */
const AT_LEAST = {
  'useLink: done': 1,
  'useLink: void': 2,
  'useLink: void once opened': 1,
  'useLink: others on hold': 2,
  'confirm: done': 2,
  'join: void': 1,
  'join: barred': 1,
  'join: reclaimed': 2,
  'issueToken: done': 3,
  'adoptToken: done': 1,
  'makeTenant: done': 1,
  'signIn: done': 5,
  'signInByLeaving: left, and then done': 1,
  'deleteGroup: done': 1,
  'renameGroup: done': 1,
  'takeOutOfGroup: done': 1,
  'signIn: in no allowed group': 1,
  'signIn: device forbidden': 1,
  'signIn: below the API': 1,
  'singleSignOn: device forbidden': 1,
  'singleSignOn: below the API': 1,
  'groups change at every door': 2,
  "a gated app's tokens stop working": 2,
  "a device's tokens stop working": 2,
  'tokens stop working': 10,
  'tokens work again': 3,
  'a foothold is kept out of other tenants': 3,
  'a foothold does not sign in': 3,
};

/** Only the rules end a token or a session here, however much time passes. */
const DAYS = 3650;
const lifetimes = {
  accessTokenSeconds: DAYS * 86_400,
  apiTokenSeconds: DAYS * 86_400,
  refreshTokenDays: DAYS,
  sessionDays: DAYS,
  grantDays: DAYS,
};

const apis = LEVELS.map((level) => ({ audience: audienceOf(level), min_level: level }));

describe('random sequences over three tenants', () => {
  const reached: Record<string, number> = {};
  let server: Server;
  let run: fc.RunDetails<unknown>;

  function count(outcome: string) {
    reached[outcome] = (reached[outcome] ?? 0) + 1;
  }

  beforeAll(
    async () => {
      vi.useFakeTimers({ toFake: ['Date'] });
      server = await startReadyServer({ lifetimes, apis });
      const property = fc.asyncProperty(new Stories(), (story) => play(server, story, count));
      run = await fc.check(property, { seed, numRuns });
    },
    // Shrinking a failure plays dozens of stories more.
    (15 + numRuns / 4) * MINUTE,
  );

  afterAll(() => server.close());

  it('keep to the principles, and to the figure that admins are shown', () => {
    if (!run.failed) return;
    const { message, cause } = run.errorInstance as Error;
    const heading = `Story ${run.numRuns} of MODEL_SEED=${seed} fails, and shrinks to this.`;
    throw new Error(`${heading}\n\n${message}`, { cause });
  });

  it('reach the outcomes that matter', ({ skip }) => {
    skip(run.failed || numRuns < QUICK);
    const tooRare = Object.entries(AT_LEAST).filter(([name, least]) => !(reached[name] >= least));
    expect(tooRare.map(([name]) => `${name}, ${reached[name] ?? 0} times`)).toEqual([]);
  });

  it('get every action done, in a long run', ({ skip }) => {
    skip(run.failed || numRuns < 10 * QUICK);
    const later = ACTION_NAMES.filter((name) => !OPENING.some(({ action }) => action === name));
    expect(later.filter((name) => !reached[`${name}: done`])).toEqual([]);
  });
});

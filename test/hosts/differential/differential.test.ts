import { readFileSync } from 'node:fs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { HOSTS, MOUNTED_HOSTS, NEW_HOST } from './hosts.js';
import { INTENDED } from './intended.js';
import { firstVisit, shortJourney, wholeJourney } from './journey.js';
import { differences } from './transcript.js';
import { startTwin } from './twin.js';

afterEach(() => vi.useRealTimers());

/** Both hosts get the same requests at the same times. */
async function compare(host, journey) {
  const now = Date.now();
  const twins = [];
  for (const withPlugin of [false, true]) {
    vi.useFakeTimers({ toFake: ['Date'], now });
    twins.push(await startTwin(host, withPlugin));
    await journey(twins.at(-1));
  }
  const [plain, plugin] = twins.map(({ transcript }) => transcript);
  const leftClaimsOff = plain.steps.discovery?.body.claims_parameter_supported === false;
  return {
    steps: plain.steps,
    found: differences(plain, plugin).map((one) => ({ ...one, leftClaimsOff })),
  };
}

const isIntended = (found) => Object.values(INTENDED).some(({ allows }) => allows(found));

// Each comparison is made once, by the first test that needs it.
const made = new Map();
function comparison(host, journey = wholeJourney) {
  if (!made.has(host)) made.set(host, compare(host, journey));
  return made.get(host);
}

describe('a host cannot tell that the plugin is there, but for what the docs list', () => {
  const each = (hosts, journey) =>
    Object.entries(hosts).map(([name, host]) => [name, host, journey]);

  test.each([...each(HOSTS, wholeJourney), ...each(MOUNTED_HOSTS, shortJourney)])(
    'with %s',
    async (_name, host, journey) => {
      const { steps, found } = await comparison(host, journey);
      expect(found.filter((one) => !isIntended(one))).toEqual([]);
      // Two hosts that fail alike would pass too.
      const succeeded = Object.keys(steps).filter((name) => steps[name].status < 400);
      expect(succeeded).toEqual(expect.arrayContaining(host.succeeds));
    },
  );

  test('with nothing of its own', async () => {
    const { found } = await comparison(NEW_HOST, firstVisit);
    expect(found.filter((one) => !isIntended(one))).toEqual([]);
  });

  test('each line of that list is a difference that occurs', async () => {
    const section = readFileSync('docs/plugin.md', 'utf8')
      .split(/^## /m)
      .find((text) => text.startsWith('What `configure` changes'));
    const lines = [...section.matchAll(/^\| (.+?) \|/gm)].map(([, where]) => where).slice(1);
    expect(lines).toEqual(Object.keys(INTENDED));

    const found = [...(await comparison(NEW_HOST, firstVisit)).found];
    for (const host of Object.values(HOSTS)) found.push(...(await comparison(host)).found);
    const occurs = ({ allows, shows = () => true }) =>
      found.some((one) => allows(one) && shows(one));
    expect(lines.filter((where) => !occurs(INTENDED[where]))).toEqual([]);
  });
});

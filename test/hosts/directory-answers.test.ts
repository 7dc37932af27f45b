import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { coreOf } from '../../src/plugin/core-of.js';
import { exportStore } from '../../src/transfer/backup/writer.js';
import { openAccount, setUpApp } from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { importInto, newCore } from '../transfer/importing.js';
import { HOST_PAGES, hostSignsIn, startHost } from './host.js';

const hostWith = (find) =>
  startHost({
    login: 'host',
    directory: { findById: find, findByLogin: find },
    configuration: { interactions: HOST_PAGES },
  });

const enrol = async (host) =>
  setUpApp({ browser: await hostSignsIn(await openAccount(host, new Visitor())) });

test('another spelling of an id does not get round the second step', async () => {
  const host = await hostWith(async (id) => ({ id: id.toLowerCase(), login: 'robin' }));
  await enrol(host);
  const browser = await hostSignsIn(await host.visit(), { accountId: 'USER-0' });
  expect(browser.param('code')).toBeNull();
  expect(browser.param('error')).toBe('access_denied');
});

test('an id that is no string signs nobody in, and the log says why', async () => {
  const host = await hostWith(async (id) => ({ id: Number(id), login: 'robin' }));
  const browser = await hostSignsIn(await host.visit(), { accountId: '42' });
  expect(browser.param('code')).toBeNull();
  expect(JSON.stringify(host.logs)).toContain('must be a string');
});

test('a name that is null, as from SQL, leaves the backup readable', async () => {
  const host = await hostWith(async (id) => ({ id, login: 'robin', name: null }));
  await enrol(host);
  const backup = await text(exportStore(coreOf(host.passkeys)).chunks);
  expect((await importInto(await newCore(), backup)).imported.accounts).toBe(1);
});

import { describe, expect, test } from 'vitest';
import { afterPasskey, passkeyPerson } from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { hostAdapter, startHost } from './host.js';

const features = { backchannelLogout: { enabled: true } };

/** Its table of clients has a column of UUIDs, as in PostgreSQL. */
function strictAdapter() {
  const HostAdapter = hostAdapter();
  return class extends HostAdapter {
    constructor(kind) {
      super(kind);
      if (kind === 'Client') this.find = (id) => Promise.reject(new Error(`${id} is no UUID`));
    }
  };
}

async function signedInEverywhere(configuration) {
  const host = await startHost({ configuration: { features, ...configuration } });
  const person = await passkeyPerson(host);
  await person.browser.visit(host.app);
  return { host, person, browser: person.browser, sessions: host.provider.Session.adapter };
}

async function signOut(host, browser) {
  await browser.open(`${host.issuer}/session/end`);
  const form = browser.page.querySelector('form');
  return browser.post(form.getAttribute('action'), { ...browser.fieldsOf(form), logout: 'yes' });
}

describe('a session', () => {
  test("lists only the host's clients, so its adapter is asked for no other at sign-out", async () => {
    const { host, browser, sessions } = await signedInEverywhere({ adapter: strictAdapter() });
    expect(sessions.all().map(({ authorizations }) => Object.keys(authorizations))).toEqual([
      ['app'],
    ]);
    expect((await signOut(host, browser)).status).toBe(200);
    expect(sessions.all()).toEqual([]);
  });

  test('that 0.1 stored keeps its proofs, and loses our IDs', async () => {
    const { host, browser, sessions } = await signedInEverywhere({ adapter: strictAdapter() });
    async function storeAsReleased() {
      const [{ passkeys, ...session }] = sessions.all();
      const ours = { 'oidc-passkeys:sign-in': passkeys, 'oidc-passkeys': { sid: 'ours' } };
      Object.assign(session.authorizations, ours);
      sessions.constructor.rows.set(`Session:${session.jti}`, JSON.stringify(session));
      await host.store.records.remove('Session', session.jti);
    }
    await storeAsReleased();
    expect((await (await browser.visit(host.app, { prompt: 'none' })).claims()).acr).toBe('phr');
    expect(Object.keys(sessions.all()[0].authorizations)).toEqual(['app']);
    await storeAsReleased();
    expect((await signOut(host, browser)).status).toBe(200);
  });

  test('keeps its proofs with an adapter that has a column for each member', async () => {
    class Columns extends hostAdapter() {
      upsert(id, { passkeys: _unknown, ...known }) {
        return super.upsert(id, known);
      }
    }
    const { host, browser } = await signedInEverywhere({ adapter: Columns });
    expect((await (await browser.visit(host.app, { prompt: 'none' })).claims()).acr).toBe('phr');
  });
});

test("the host's hooks and listeners hear of its own clients only", async () => {
  const heard = [];
  const hear =
    (name) =>
    ({ oidc }) =>
      void heard.push(`${name} ${oidc.client.clientId}`);
  const host = await startHost({
    configuration: {
      extraParams: { state: hear('state'), team: hear('team') },
      loadExistingGrant: hear('loadExistingGrant'),
      pkce: { required: (ctx) => Boolean(hear('pkce')(ctx)) },
    },
  });
  for (const name of [
    'authorization.accepted',
    'authorization.success',
    'interaction.started',
    'interaction.ended',
  ]) {
    host.provider.on(name, hear(name));
  }
  const person = await passkeyPerson(host);
  expect(heard).toEqual([]);
  await afterPasskey(host.app, person);
  expect(heard).toEqual(expect.arrayContaining(['team app', 'authorization.success app']));
});

test('a parameter that the host checks does not get past it in the name of our client', async () => {
  const host = await startHost({ configuration: { extraParams: { team() {} } } });
  const browser = new Visitor();
  const toSignIn = await browser.fetch(`${host.issuer}/account`);
  await browser.open(`${toSignIn.headers.get('location')}&team=unchecked`);
  const { params } = await host.provider.Interaction.find(browser.url.split('/').at(-1));
  expect(params).not.toHaveProperty('team');
});

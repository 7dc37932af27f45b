import { openAccount } from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { HOST_PAGES, hostAdapter, hostPeople, hostSignsIn, startHost } from './host.js';

/** A host that signs people in on its own page, and has its own adapter. */
export async function hostWithLogin({ configuration = {}, ...options } = {}) {
  const { people, directory } = hostPeople();
  const { verifyPassword: _, ...withoutPasswords } = directory;
  const host = await startHost({
    login: 'host',
    directory: withoutPasswords,
    client: { skip_consent: false },
    configuration: { adapter: hostAdapter(), interactions: HOST_PAGES, ...configuration },
    ...options,
  });
  return Object.assign(host, { people });
}

export const atAccount = async (host) => ({
  browser: await hostSignsIn(await openAccount(host, new Visitor())),
});

/** What the host's page is told. */
export async function promptAt({ provider }, browser) {
  return (await provider.Interaction.find(new URL(browser.url).pathname.split('/').at(-1))).prompt;
}

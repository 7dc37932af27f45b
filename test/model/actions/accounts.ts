import { Browser } from '../browsing/browser.js';
import { newPassword, Sitting } from '../browsing/sitting.js';
import { agree, TENANTS_WORD } from '../principles.js';
import { gain, hasWordFromOutside, newAccount, seat, takeWord } from '../rules/accounts.js';
import type { World } from '../world.js';
import { type Action, adminAction } from './action.js';

const idOf = async (world: World, login: string): Promise<string> =>
  (await world.list(`/accounts?search=${login}`)).find((item) => item.login === login).id;

async function signUpWithPassword(sitting: Sitting) {
  const { browser, account } = sitting;
  const secret = newPassword();
  await browser.press('Use a password instead');
  await browser.press('Create account', { login: account.login, password: secret.password });
  return secret;
}

export const signUp: Action = {
  says: ({ person, binds }) => `${person} signs up with a ${binds}`,
  when: ({ account }) => !account,
  async run({ world, cast: { person }, binds }) {
    const account = newAccount(person, world.own(person), new Browser());
    const sitting = new Sitting(world, account);
    await sitting.open('/account');
    await sitting.browser.press('Create an account');
    sitting.keep(
      await (binds === 'passkey'
        ? sitting.createKey('passkey', 'Create a passkey', { login: account.login })
        : signUpWithPassword(sitting)),
    );
    await sitting.saveAnyCodes();
    world.accounts.set(person, Object.assign(account, { id: await idOf(world, account.login) }));
    return 'done';
  },
};

const CHOSEN = newPassword();

/** Both the owner and the tenant know the password. */
export const createManaged = adminAction({
  says: ({ by, person, tenant }) => `${by} creates ${person} in ${tenant}, with a password`,
  when: ({ account }) => !account,
  request: ({ world, cast, tenant }) => ({
    api: 'POST //accounts',
    form: '/new-account',
    fields: { login: world.own(cast.person), tenant: tenant.slug, password: CHOSEN.password },
  }),
  async record({ world, cast: { person }, tenant, by }) {
    const account = newAccount(person, world.own(person), new Browser());
    Object.assign(account, { id: await idOf(world, account.login), madeBy: tenant });
    world.accounts.set(person, account);
    seat(account, tenant, 'member');
    if (by !== 'operator') {
      takeWord(account, tenant);
      account.footholds.push({
        tenant,
        secrets: [],
        browser: new Browser(),
        confirmedBy: new Set(),
      });
    }
    gain(account, CHOSEN, account.owner, ...account.footholds);
  },
});

export const appointOperator: Action = {
  says: ({ person }) => `the operator makes ${person} an operator too`,
  when: ({ account }) => account && !account.operator,
  async run({ world, account }) {
    const { status } = await world.server.api('PUT', `/operators/${account.id}`);
    account.operator = status < 300;
    const allowed = !hasWordFromOutside(account);
    agree(TENANTS_WORD, { allowed, happened: account.operator }, 'the appointment');
    return account.operator ? 'done' : 'refused';
  },
};

export const dismissOperator: Action = {
  says: ({ person }) => `the operator takes that role from ${person}`,
  when: ({ account }) => account?.operator,
  async run({ world, account }) {
    await world.asOperator('DELETE', `/operators/${account.id}`);
    account.operator = false;
    return 'done';
  },
};

import { describe, expect, it } from 'vitest';
import { invitedPerson, newTenant } from '../admin/operator.js';
import { appPerson, nextCode, passkeyPerson, passwordPerson, wait } from '../support/people.js';
import { Visitor } from '../support/visitor.js';
import { DEVICE, ORDERS, refusedWith, startDevice, tokensOf, useApps } from './scene.js';

const TOOL = {
  client_name: 'Deploy <tool>',
  token_endpoint_auth_method: 'none',
  grant_types: [DEVICE, 'refresh_token'],
  response_types: [],
  apis: [ORDERS],
};
const site = useApps({
  apis: [{ audience: ORDERS, scopes: ['orders:read'] }],
  clients: {
    tool: TOOL,
    asks: { ...TOOL, skip_consent: false },
    strict: { ...TOOL, min_level: 'phr' },
    closed: { ...TOOL, allowed_groups: ['nobody'] },
  },
});
const OFFLINE = { scope: 'openid offline_access' };
const CONNECTED = 'The device is connected';
const NOT_CONNECTED = 'The device was not connected';

const reasonsFor = async ({ id }) =>
  (await site.must(`GET /events?type=access-refused&accountId=${id}`)).items.map(
    ({ details }) => details.reason,
  );

describe('the device flow', () => {
  it('names the app and warns, and then signs the person in by the rule', async () => {
    const person = await appPerson(site);
    const device = await startDevice(site.apps.tool, {
      scope: 'openid offline_access orders:read',
      audience: ORDERS,
    });
    const browser = await device.enter(
      new Visitor(),
      ` ${device.user_code.toLowerCase().replace('-', ' ')}`,
    );
    expect(browser.title).toBe('Connect Deploy <tool>?');
    for (const part of [device.user_code, 'If someone sent you', ORDERS, 'while you are away']) {
      expect(browser.text).toContain(part);
    }
    await browser.press('Allow');
    await browser.press('Sign in', { login: person.login, password: person.password });
    await refusedWith(device.poll(), 'authorization_pending');
    expect((await browser.press('Verify', { code: nextCode(person) })).title).toBe(CONNECTED);

    const tokens = await site.apps.tool.refresh(await device.poll());
    const acr = 'urn:oidc-passkeys:acr:mfa';
    expect(tokens.claims()).toMatchObject({ acr, amr: ['pwd', 'otp', 'mfa'] });
    expect(await site.verified(tokens)).toMatchObject({ acr, scope: 'orders:read' });
    await refusedWith(device.poll(), 'invalid_grant');
  });

  it('asks someone who is signed in too, also by the whole link', async () => {
    const { browser, login } = await passkeyPerson(site);
    const device = await startDevice(site.apps.asks);
    expect((await browser.open(device.verification_uri_complete)).text).toContain(login);
    await refusedWith(device.poll(), 'authorization_pending');
    await (await browser.press('Allow')).press('Allow');
    expect((await device.poll()).claims().acr).toBe('phr');
  });

  it.each([{ max_age: '0' }, { prompt: 'login' }])(
    'asks for a new sign-in with %o',
    async (asked) => {
      const { browser, passkey } = await passkeyPerson(site);
      const device = await startDevice(site.apps.tool, asked);
      await (await device.enter(browser)).press('Allow');
      await refusedWith(device.poll(), 'authorization_pending');
      expect((await browser.ceremony('Sign in with a passkey', passkey)).title).toBe(CONNECTED);
    },
  );

  it.each(['tool', 'asks'])(
    'keeps each device of %s apart from the others, and from the browser',
    async (id) => {
      const [{ browser }, app] = [await passkeyPerson(site), site.apps[id]];
      async function connect(asked) {
        const device = await startDevice(app, asked);
        await device.enter(browser);
        while (browser.title !== CONNECTED) await browser.press('Allow');
        return device.poll();
      }
      const inSession = await connect({});
      const [first, second] = [await connect(OFFLINE), await connect(OFFLINE)];
      await app.revoke(first.refresh_token);
      expect((await app.refresh(second)).claims()).not.toHaveProperty('sid');
      await refusedWith(app.refresh(first), 'invalid_grant');
      await app.userinfo(inSession);
    },
  );

  it('tells the device of "Deny", and of a level that the person gives up on', async () => {
    const { browser } = await passwordPerson(site);
    const denied = await startDevice(site.apps.tool);
    expect((await (await denied.enter(browser)).press('Deny')).title).toBe(NOT_CONNECTED);
    await refusedWith(denied.poll(), 'access_denied');

    const unmet = await startDevice(site.apps.strict);
    await (await (await unmet.enter(browser)).press('Allow')).press('Back to Deploy <tool>');
    expect([browser.title, browser.alert]).toEqual([
      NOT_CONNECTED,
      expect.stringContaining('stronger'),
    ]);
    await refusedWith(unmet.poll(), 'unmet_authentication_requirements');
  });

  it('says what is wrong with a code, and keeps what was typed', async () => {
    const { browser } = await passkeyPerson(site);
    const [used, late] = [await startDevice(site.apps.tool), await startDevice(site.apps.tool)];
    await (await used.enter(browser)).press('Allow');
    const shown = async (device, typed?) => {
      const { alert, page } = await device.enter(browser, typed);
      return [alert, page.querySelector('[name=user_code]').getAttribute('value')];
    };
    expect(await shown(used, '"><b>')).toEqual([expect.stringMatching(/^No device/), '"><b>']);
    expect(await shown(used, '')).toEqual([expect.stringMatching(/^Enter the code/), '']);
    expect(await shown(used)).toEqual([expect.stringMatching(/has been used/), used.user_code]);
    wait(601_000);
    expect(await shown(late)).toEqual([expect.stringMatching(/has expired/), late.user_code]);
    await refusedWith(late.poll(), 'expired_token');
  });

  it("takes no Allow without its page's token", async () => {
    const { browser } = await passkeyPerson(site);
    const device = await startDevice(site.apps.tool);
    await (await device.enter(browser)).press('Allow', { xsrf: 'other' });
    expect(browser.alert).toMatch(/out of date/);
    await refusedWith(device.poll(), 'authorization_pending');
  });

  it('leads a browser with no session back to the code, from an old link or an old form', async () => {
    const old = await new Visitor().open(`${site.issuer}/device/gone`);
    const posted = await new Visitor().post(`${site.issuer}/device`, { xsrf: 'x', user_code: 'x' });
    for (const browser of [old, posted]) {
      expect([browser.title, browser.alert]).toEqual([
        'Connect a device',
        expect.stringMatching(/out of date/),
      ]);
    }
  });

  it('is only for clients with its grant type, and keeps to their groups', async () => {
    await expect(startDevice(site.app)).rejects.toMatchObject({ status: 400 });
    const device = await startDevice(site.apps.closed);
    const browser = await (await device.enter((await passkeyPerson(site)).browser)).press('Allow');
    expect(browser.alert).toMatch(/only for certain groups/);
    await refusedWith(device.poll(), 'access_denied');
  });
});

describe('a tenant that forbids the device flow', () => {
  const forbid = ({ path }) =>
    site.must(`PUT ${path}/policy`, { level: 'single', forbidDeviceFlow: true });

  it('keeps its members out of it, and says so to them and to the device', async () => {
    const tenant = await newTenant(site);
    const person = await invitedPerson(site, tenant);
    await forbid(tenant);
    for (const browser of [person.browser, new Visitor()]) {
      const device = await startDevice(site.apps.tool);
      await (await device.enter(browser)).press('Allow');
      if (browser !== person.browser)
        await browser.ceremony('Sign in with a passkey', person.passkey);
      expect([browser.status, browser.title]).toEqual([403, NOT_CONNECTED]);
      expect(browser.alert).toMatch(/does not allow connecting a device/);
      await refusedWith(device.poll(), 'access_denied');
    }
    expect(await reasonsFor(person)).toEqual(Array(2).fill('device-flow-forbidden'));
    expect((await tokensOf(person, site.app)).claims().sub).toBe(person.id);
  });

  it('ends the tokens that came by it', async () => {
    const [tenant, { tool }] = [await newTenant(site), site.apps];
    const person = await invitedPerson(site, tenant);
    const [redeemed, waiting] = [await startDevice(tool, OFFLINE), await startDevice(tool)];
    for (const device of [redeemed, waiting])
      await (await device.enter(person.browser)).press('Allow');
    const tokens = await tool.refresh(await redeemed.poll());
    await forbid(tenant);
    expect(await site.app.introspect(tokens.access_token)).toEqual({ active: false });
    await refusedWith(tool.refresh(tokens), 'invalid_grant');
    await refusedWith(waiting.poll(), 'invalid_grant');
  });
});

describe('codes that anyone can ask for', () => {
  const limited = useApps({
    limits: { perAddressPerMinute: 5 },
    clients: { tool: { ...TOOL, apis: [] } },
  });

  it('are held by the limit for each address', async () => {
    const statuses = [];
    while (statuses.length < 6) {
      statuses.push((await limited.post('/Device/auth/', { client_id: 'tool' })).status);
    }
    expect(statuses).toEqual([200, 200, 200, 200, 200, 429]);
  });
});

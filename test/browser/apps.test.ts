import { describe, expect, test } from 'vitest';
import { operatorPerson } from '../admin/operator.js';
import { DEVICE, ORDERS, plainRequest, startDevice, useApps } from '../apps/scene.js';
import { show } from '../pages/tour.js';
import { HAS_CHROMIUM } from '../support/chromium.js';
import { passwordPerson } from '../support/people.js';
import { relyingParty } from '../support/relying-party.js';
import { inLightAndDark, overflow, PHONE, WCAG_22_AA } from './axe.js';
import { useChromium } from './use-chromium.js';

/** Set to a folder to keep a picture of each page. */
const PICTURES = process.env.SCREENSHOTS;
const LONG = `https://${'a-long-name.'.repeat(5)}example.com/${'callback'.repeat(8)}`;

describe.skipIf(!HAS_CHROMIUM)("the ready server's own pages in Chromium", () => {
  const site = useApps({
    dynamicClients: true,
    apis: [{ audience: ORDERS, scopes: ['orders:read'] }],
    clients: {
      tool: {
        client_name: 'Deploy tool',
        grant_types: [DEVICE, 'refresh_token'],
        response_types: [],
        apis: [ORDERS],
      },
      closed: { client_name: 'Wiki', allowed_groups: ['north'] },
    },
  });
  const newPage = useChromium();

  async function check(page, name) {
    expect
      .soft([await inLightAndDark(page, WCAG_22_AA), await overflow(page)], name)
      .toEqual([[], 0]);
    if (!PICTURES) return;
    await page.emulateMedia({ colorScheme: 'light' });
    for (const width of [1100, 320]) {
      await page.setViewportSize({ width, height: 640 });
      await page.screenshot({ path: `${PICTURES}/${name}-${width}.png`, fullPage: true });
    }
  }

  test('connect a device, with no violation of WCAG 2.2 AA at 320 px', async () => {
    const { login, password } = await passwordPerson(site);
    const asked = { scope: 'openid groups offline_access orders:read', audience: ORDERS };
    const [device, page] = [await startDevice(site.apps.tool, asked), await newPage(PHONE)];
    const press = async (name) => {
      await page.getByRole('button', { name, exact: true }).click();
      await page.waitForLoadState();
    };
    await page.goto(device.verification_uri);
    await page.getByLabel('Code').fill('WRONG-CODE');
    await press('Continue');
    await page.getByRole('alert').waitFor();
    await check(page, 'device-code');
    await page.goto(device.verification_uri_complete);
    await page.getByRole('heading', { name: 'Connect Deploy tool?' }).waitFor();
    await check(page, 'device-confirm');
    await press('Allow');
    await page.getByLabel('Email or username').fill(login);
    await page.getByLabel('Password', { exact: true }).fill(password);
    await press('Sign in');
    await press('Not now');
    await page.getByRole('heading', { name: 'The device is connected' }).waitFor();
    await check(page, 'device-connected');
    expect((await device.poll()).claims().amr).toEqual(['pwd']);
  });

  test('for refusals and for clients that registered themselves have none either', async () => {
    const body = JSON.stringify({ client_name: 'Notes', redirect_uris: [LONG] });
    const registered = await fetch(`${site.issuer}/reg`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    });
    const metadata = await registered.json();
    await site.must('POST /clients', { client_id: 'stored', redirect_uris: [LONG] });
    const { browser } = await operatorPerson(site);
    const stranger = await relyingParty(site.issuer, metadata);
    const addresses = {
      consent: (await plainRequest(stranger, { resource: ORDERS, scope: 'orders:read' })).url,
      'not-in-group': (await site.apps.closed.request()).url,
      'wrong-address': (await site.apps.closed.request({ redirect_uri: LONG })).url,
      clients: '/admin/clients',
      'client-in-settings': '/admin/clients/closed',
      'client-self-made': `/admin/clients/${metadata.client_id}`,
      'client-stored': '/admin/clients/stored',
    };
    const page = await newPage(PHONE);
    for (const [name, address] of Object.entries(addresses)) {
      await show(page, await browser.open(address));
      await check(page, name);
    }
  });
});

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { addMembers } from '../admin/many-members.js';
import { startAdminSite, withDeviceApp } from '../admin/operator.js';
import { control, fill, openPage, plugIn, press } from '../support/browser.js';
import { HAS_CHROMIUM, launchChromium } from '../support/chromium.js';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

/** Set to a folder to keep a picture of each page. */
const PICTURES = process.env.SCREENSHOTS;

const VIEWS = [
  { width: 320, colorScheme: 'dark' },
  { width: 1100, colorScheme: 'light' },
];

let site: Awaited<ReturnType<typeof startAdminSite>>;
let chromium: Awaited<ReturnType<typeof launchChromium>>;
beforeAll(async () => {
  site = await startAdminSite({ branding: { name: 'Northwind' }, ...withDeviceApp('acme') });
  if (HAS_CHROMIUM) chromium = await launchChromium();
}, 180_000);
afterAll(() => Promise.all([chromium?.close(), site.close()]));

/** Waits for the page with this heading, and checks it narrow and dark, then wide and light. */
async function check(page, heading, name) {
  await page.getByRole('heading', { level: 1, name: heading, exact: true }).waitFor();
  await page.waitForLoadState();
  await page.evaluate(AXE);
  for (const { width, colorScheme } of VIEWS) {
    await page.setViewportSize({ width, height: 600 });
    await page.emulateMedia({ colorScheme });
    const found = await page.evaluate(async () => ({
      overflows: document.documentElement.scrollWidth > innerWidth,
      violations: (await axe.run({ resultTypes: ['violations'] })).violations.map(
        ({ id, nodes }) => `${id}: ${nodes[0].html}`,
      ),
    }));
    expect.soft(found, `${name} at ${width}`).toEqual({ overflows: false, violations: [] });
    if (PICTURES)
      await page.screenshot({ path: `${PICTURES}/${name}-${width}.png`, fullPage: true });
  }
}

test.runIf(HAS_CHROMIUM)(
  'the first operator sets a tenant up and enforces a policy',
  async () => {
    const page = await openPage(chromium);
    page.setDefaultTimeout(90_000);
    const go = async (button, heading, name) => {
      await Promise.all([page.waitForEvent('load'), control(page, button).first().click()]);
      await check(page, heading, name);
    };
    await plugIn(page);
    await page.goto((await site.must('POST /operator-link')).url);
    await press(page, 'Create an account');
    await fill(page, 'Email or username', 'robin@example.com');
    await press(page, 'Create a passkey');
    await press(page, 'I have saved these codes');
    await page.waitForURL(/\/(account|admin)$/);
    await page.goto(`${site.issuer}/admin`);

    await fill(page, 'Name', 'Acme & Söhne');
    await fill(page, 'Slug', 'acme');
    await press(page, 'Create organisation');
    await page.getByLabel('CSV or TSV file').setInputFiles({
      name: 'people.csv',
      mimeType: 'text/csv',
      buffer: Buffer.from('Email;Role\nkim@example.com;admin\nlee@example.com;member\n'),
    });
    await go('Upload and invite', 'Invitations', 'invitations');
    expect(await page.locator('code').count()).toBe(2);

    await addMembers(site.core, 'acme', 5);
    await press(page, 'Members');
    await go('New account', 'New account', 'new-account');
    await fill(page, 'Email or username', 'sam@example.com');
    await press(page, 'Create account');
    await go('Issue a recovery link', 'Issue a recovery link', 'confirm');
    await go('Issue a recovery link', 'sam@example.com', 'member');
    await press(page, 'Groups');
    await site.must('POST /tenants/acme/groups', { name: 'Kundenbetreuungsabteilungsleitung/Süd' });
    await fill(page, 'Name', 'Sales');
    await go('Create group', 'Groups', 'groups');
    await press(page, 'Sales');
    await fill(page, 'Email or username', 'sam@example.com');
    await go('Add to group', 'Sales', 'group');
    await go('sam@example.com', 'sam@example.com', 'member-in-groups');
    await go('Recovery links', 'Recovery links', 'recovery-links');

    await go('Policy', 'Policy', 'policy');
    await page.getByRole('radio', { name: /^Two factors/ }).check();
    await go('Preview', 'Before you save', 'preview');
    expect(await page.locator('main h2').allInnerTexts()).toEqual([
      'Would need help 1',
      'Will have to enrol 1',
      'Comply already 4',
    ]);
    await press(page, 'Save policy');
    await page.getByText('The grace period ends on').waitFor();
    await go('Members', 'Members', 'members');
    expect(await page.locator('main h2').innerText()).toBe('Meeting the policy: 4 of 6');

    await go('Events', 'Events', 'events');
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      press(page, 'Export as CSV'),
    ]);
    expect(readFileSync(await download.path(), 'utf8')).toContain('"operator:robin@example.com"');
    await press(page, 'API tokens');
    await fill(page, 'Name', 'Nightly sync');
    await go('Create token', 'API tokens', 'tokens');
    await go('Settings', 'Settings', 'settings');

    await go('All organisations', 'Organisations', 'tenants');
    await go('Accounts', 'Accounts', 'accounts');
    await go('sam@example.com', 'sam@example.com', 'account');
    await press(page, 'Apps');
    await go('New app', 'New app', 'client');
    await fill(page, 'Name', 'Wiki');
    await fill(page, 'Redirect URIs', 'https://wiki.example/callback');
    await go('Save', 'Apps', 'clients');
    expect(await page.locator('[data-secret]').innerText()).toMatch(/^[\w-]{64}$/);
    expect([...page.problems, ...site.logs]).toEqual([]);
  },
  900_000,
);

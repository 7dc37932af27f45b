import { describe, expect, test } from 'vitest';
import { ACR } from '../../src/index.js';
import { coreOf } from '../../src/plugin/core-of.js';
import { nextCode, openAccount, setUpApp } from '../support/people.js';
import { OFFLINE } from '../support/relying-party.js';
import { Visitor } from '../support/visitor.js';
import { hostSignsIn } from './host.js';
import { atAccount, hostWithLogin, promptAt } from './own-page.js';

const GOLD = { acr: 'gold', amr: ['pwd', 'sms', 'otp', 'hwk'] };
const essential = (...values) => ({
  claims: JSON.stringify({ id_token: { acr: { essential: true, values } } }),
});
const hostWithGold = (options = {}) =>
  hostWithLogin({ configuration: { acrValues: ['gold'] }, ...options });

describe("a host's own acr that is not declared", () => {
  test('raises nothing, and is still met after our second step', async () => {
    const host = await hostWithGold();
    const person = await setUpApp(await atAccount(host));
    const browser = await hostSignsIn(await host.visit(essential('gold')), GOLD);
    await browser.press('Verify', { code: nextCode(person) });
    expect((await browser.claims()).acr).toBe('gold');
    expect((await (await browser.visit(host.app)).claims()).acr).toBe(ACR.mfa);
  });

  test.each([
    { amr: 'pwd' },
    { passkeys: true },
    { passkeys: { proofs: [{ method: 'password', at: Date.now(), standsFor: 'phr' }] } },
  ])('and %j in a login result are one plain step', async (odd) => {
    const browser = await hostSignsIn(await (await hostWithGold()).visit(), odd);
    expect(await browser.claims()).toMatchObject({ acr: ACR.single, amr: ['pwd'] });
  });

  test('is enough for a request that lists it beside a level, and not for one that does not', async () => {
    const host = await hostWithGold();
    const browser = await hostSignsIn(await host.visit(essential('phr', 'gold')), GOLD);
    expect((await browser.claims()).acr).toBe('gold');
    expect((await browser.visit(host.app, { acr_values: 'phr' })).controls).toContain(
      'Add a passkey',
    );
  });

  test("is the host's to meet, also with the date of its earlier sign-in", async () => {
    const host = await hostWithGold();
    const browser = await hostSignsIn(await host.visit());
    await browser.visit(host.app, essential('gold'));
    expect((await promptAt(host, browser)).reasons).toEqual(['essential_acrs']);
    await hostSignsIn(browser, { ...GOLD, ts: Math.floor(Date.now() / 1000) - 5 });
    expect((await browser.claims()).acr).toBe('gold');
    await browser.visit(host.app, essential('platinum'));
    expect(browser.param('error')).toBe('unmet_authentication_requirements');
  });

  test('may be added to the result by a later page', async () => {
    const host = await hostWithGold();
    const browser = await hostSignsIn(await host.visit(essential('gold')));
    const { lastSubmission } = await host.provider.Interaction.find(browser.url.split('/').at(-1));
    await hostSignsIn(browser, { ...lastSubmission.login, acr: 'gold' });
    expect((await browser.claims()).acr).toBe('gold');
  });
});

describe("a host's own acr that is declared", () => {
  const hostAcr = { gold: 'mfa' };

  test('meets that level at every door, for as long as it is declared', async () => {
    const host = await hostWithGold({ hostAcr, policy: { level: 'mfa' } });
    const browser = await hostSignsIn(await host.visit(OFFLINE), GOLD);
    const tokens = await browser.tokens();
    const reached = { acr: 'gold', amr: ['pwd', 'sms', 'otp', 'mfa'] };
    expect(tokens.claims()).toMatchObject(reached);
    expect((await host.app.refresh(tokens)).claims()).toMatchObject(reached);
    expect((await host.app.userinfo(tokens)).sub).toBe('user-0');
    expect((await (await browser.visit(host.app, { acr_values: ACR.mfa })).claims()).acr).toBe(
      ACR.mfa,
    );
    expect((await browser.visit(host.app, { acr_values: 'phr' })).controls).toContain(
      'Add a passkey',
    );
    const plain = await hostSignsIn(await host.visit(), { acr: 'silver' });
    expect(plain.controls).toContain('Add a passkey');

    delete coreOf(host.passkeys).settings.hostAcr.gold;
    await expect(host.app.refresh(tokens)).rejects.toMatchObject({ error: 'invalid_grant' });
  });

  test("stands for the account's own second step, and for two factors before a change", async () => {
    const host = await hostWithGold({ hostAcr });
    await setUpApp(await atAccount(host));
    const browser = await hostSignsIn(await openAccount(host, new Visitor()), GOLD);
    expect(browser.url).toBe(`${host.issuer}/account`);
    expect((await browser.options('Add a passkey')).options.challenge).toBeTruthy();
  });
});

import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it, onTestFinished, vi } from 'vitest';
import { apiOf, startAdminSite } from '../admin/operator.js';
import { fixture, loadDump } from '../fixtures/dump.js';
import { titleAt } from '../rules/scene.js';
import { afterPasskey, afterPassword, newPasskey, PASSWORD, wait } from '../support/people.js';
import { endProcesses, newFolder } from '../support/server-process.js';
import { ALL_ENGINES, storeUrl } from '../support/stores.js';
import { Visitor } from '../support/visitor.js';

afterAll(endProcesses);

async function copyOf(format: number, engine: string): Promise<string> {
  if (engine === 'mongodb') {
    const url = storeUrl(engine);
    await loadDump(format, url);
    return url;
  }
  const file = join(newFolder(), 'auth.db');
  copyFileSync(fixture(format, 'deployment.db'), file);
  return `sqlite:${file}`;
}

const DEPLOYMENTS = (['sqlite', 'mongodb'] as const)
  .filter((engine) => ALL_ENGINES.includes(engine))
  .flatMap((engine) => [1, 2].map((format) => ({ engine, format })));

it.each(DEPLOYMENTS)(
  'goes on where format $format stopped, on $engine',
  async ({ engine, format }) => {
    const known = JSON.parse(readFileSync(fixture(format, `deployment.${engine}.json`), 'utf8'));
    const url = await copyOf(format, engine);
    // The date stands still, so that the wait after the wrong guesses cannot run out.
    vi.useFakeTimers({ toFake: ['Date'], now: known.madeAt });
    onTestFinished(() => void vi.useRealTimers());
    const site = await startAdminSite({ url });
    onTestFinished(() => site.close());

    const { items } = await site.store.events.list({ limit: 100 });
    expect(items.map(({ id }) => id)).toEqual(known.events);
    const guessed = await afterPassword(site.app, { login: 'guessed', password: PASSWORD });
    expect(guessed.alert).toMatch(/too many wrong tries/);
    expect(await titleAt(site.issuer + known.link)).toBe('Recover your account');
    expect((await new Visitor().open(site.issuer + known.invitation)).text).toContain(
      'Name of north',
    );
    expect(
      (await apiOf(site, known.apiToken)('GET /tenants/north/members')).body.items,
    ).toHaveLength(2);

    const browser = new Visitor();
    for (const cookie of known.cookie.split('; ')) browser.jar.setCookieSync(cookie, site.issuer);
    await browser.visit(site.app, { prompt: 'none' });
    expect(await browser.claims()).toMatchObject({ sub: known.robin.id, acr: 'phr' });

    const passkey = newPasskey(site, { credentials: known.robin.credentials });
    expect(await (await afterPasskey(site.app, { passkey })).claims()).toMatchObject({
      sub: known.robin.id,
    });

    const refreshed = await site.app.refresh({ refresh_token: known.refreshToken });
    expect(refreshed.claims().sub).toBe(known.robin.id);
    wait(60_000);
    await expect(site.app.refresh({ refresh_token: known.usedRefreshToken })).rejects.toMatchObject(
      {
        error: 'invalid_grant',
      },
    );
  },
);

import { afterAll, afterEach, beforeAll, expect, vi } from 'vitest';
import { startMailbox } from '../support/mailbox.js';
import { startSite } from '../support/site.js';

/** A site with an SMTP listener for the tests around it. Each test must log no error. */
export function useSite(options = {}, start = startSite) {
  const site = {};
  beforeAll(async () => {
    const mailbox = await startMailbox();
    Object.assign(site, await start({ mail: mailbox.settings, ...options }), { mailbox });
  });
  afterEach(() => {
    vi.useRealTimers();
    expect(site.logs.splice(0).filter(({ level }) => level === 'error')).toEqual([]);
  });
  afterAll(async () => {
    await site.close();
    await site.mailbox.close();
  });
  return site;
}

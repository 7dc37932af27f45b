import { hashSync } from '@node-rs/bcrypt';
import { onTestFinished } from 'vitest';
import { accountDocuments } from '../../src/accounts/repository.js';
import { createCore } from '../../src/plugin/create-core.js';
import { openStore } from '../../src/store/opening/open-store.js';
import { importFile } from '../../src/transfer/import-file.js';
import { PASSWORD } from '../support/people.js';
import { SECRET, startSite } from '../support/site.js';
import { ENGINE, storeUrl } from '../support/stores.js';

export const HASH = hashSync(PASSWORD, 4);
export const TOTP_SECRET = 'JBSWY3DPEHPK3PXP';

/** An empty deployment with no pages, for this test. */
export async function newCore({ engine = ENGINE, url = storeUrl(engine), ...options } = {}) {
  const store = await openStore(url);
  onTestFinished(() => store.close());
  return createCore({ issuer: 'http://localhost:3000', store, secrets: [SECRET], ...options });
}

export async function newSite(options?) {
  const site = await startSite(options);
  onTestFinished(() => site.close());
  return site;
}

/** Hands the file over in small odd pieces, so that characters and line ends are split. */
export async function importInto(core, content, { chunkSize = 61, ...options } = {}) {
  const bytes = Buffer.from(content);
  function* source() {
    for (let at = 0; at < bytes.length; at += chunkSize) yield bytes.subarray(at, at + chunkSize);
  }
  const findings = [];
  const onFinding = (finding) => findings.push(finding);
  const summary = await importFile(core, source, { ...options, onFinding });
  const said = (wanted) =>
    findings
      .filter(({ type }) => type === wanted)
      .map(({ line, message }) => `${line}: ${message}`);
  return { ...summary, findings, refusals: said('refused'), notes: said('note') };
}

export async function accountsIn(core) {
  const accounts = [];
  let page = { items: [], next: undefined };
  do {
    page = await accountDocuments(core).list({ after: page.next, limit: 500 });
    accounts.push(...page.items.map(({ data }) => data));
  } while (page.next);
  return accounts;
}

export const loginsIn = async (core) => (await accountsIn(core)).map(({ login }) => login);

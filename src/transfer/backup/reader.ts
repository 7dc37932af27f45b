import type { Core } from '../../core/core.js';
import { hashProblem } from '../../factors/password-hashes.js';
import { apiTokenIndex } from '../../tenants/api-tokens.js';
import { clientIndex } from '../../tenants/clients.js';
import type { Entry, Reader } from '../entries/entry.js';
import { parseJson, shapeProblem } from '../reading/json.js';
import { quoted } from '../reading/quoted.js';
import type { Text } from '../reading/text.js';
import { UnreadableFile } from '../reading/unreadable-file.js';
import { EXPORT_FORMAT, EXPORT_TYPE, HEADER, LINE, type Line } from './format.js';
import { opens } from './sealed.js';

/** Below what a store can hold in one record. */
const MAX_LINE_LENGTH = 3_000_000;

type Target = Pick<Core, 'keyring' | 'rp'>;

export function startsBackup(start: string): boolean {
  return start.startsWith('{') && new RegExp(`"type"\\s*:\\s*"${EXPORT_TYPE}"`).test(start);
}

async function* jsonLines(text: Text): AsyncGenerator<[line: number, value: unknown]> {
  let [line, rest] = [0, ''];
  for await (const chunk of text.chunks()) {
    const lines = (rest + chunk).split('\n');
    rest = lines.pop() ?? '';
    for (const json of lines) {
      line += 1;
      if (json.trim()) yield [line, parseJson(json)];
    }
    if (rest.length > MAX_LINE_LENGTH) throw new UnreadableFile(line + 1, 'this line is too long');
  }
  if (rest.trim()) yield [line + 1, parseJson(rest)];
}

function checkHeader(line: number, value: unknown): void {
  const { data: header, error } = HEADER.safeParse(value);
  if (error) throw new UnreadableFile(line, `the export is damaged: ${shapeProblem(error)}`);
  if (header.format <= EXPORT_FORMAT) return;
  throw new UnreadableFile(
    line,
    `the export has format ${header.format}, and this version reads up to format ` +
      `${EXPORT_FORMAT}; upgrade oidc-provider-passkeys`,
  );
}

function readLine({ keyring }: Target, line: number, value: unknown): Line {
  if (value === undefined) throw new UnreadableFile(line, 'the export is damaged or cut short');
  const { data: record, error } = LINE.safeParse(value);
  if (error) throw new UnreadableFile(line, `the export is damaged: ${shapeProblem(error)}`);
  if ('unreadable' in record || opens(keyring, record)) return record;
  throw new UnreadableFile(
    line,
    "this server's secret does not open the export; add the one that it was made with " +
      '(OIDC_PASSKEYS_SECRET=new,old)',
  );
}

function accountEntry(
  { keyring, rp }: Target,
  line: number,
  record: Extract<Line, { type: 'account' }>,
): Entry {
  const { data: account } = record;
  const problem = account.password && hashProblem(account.password.hash);
  if (problem) return { type: 'refused', line, login: account.login, message: problem };
  const notes = [...new Set(account.keys.map(({ rpId }) => rpId))]
    .filter((rpId) => rpId !== rp.id)
    .map((rpId) => `its keys for the RP ID ${quoted(rpId)} are kept, but fail under ${rp.id}`);
  if (record.unreadable && !opens(keyring, record)) {
    notes.push('no secret opens its authenticator app, as was so before the export');
  }
  return { type: 'account', line, account: { ...account, version: 0 }, idIsNew: false, notes };
}

function entryOf(target: Target, line: number, record: Exclude<Line, { type: 'end' }>): Entry {
  const document = { type: 'document', line, data: record.data } as const;
  switch (record.type) {
    case 'signing-keys':
      return { type: 'signing-keys', line, keys: record.data };
    case 'tenant':
      return { ...document, collection: 'tenants', id: record.data.slug, index: {} };
    case 'client': {
      const id = record.data.metadata.client_id;
      return { ...document, collection: 'clients', id, index: clientIndex(record.data) };
    }
    case 'api-token':
      return {
        ...document,
        collection: 'apiTokens',
        id: record.id,
        index: apiTokenIndex(record.data),
      };
    case 'account':
      return accountEntry(target, line, record);
  }
}

async function* entriesOf(target: Target, text: Text): AsyncGenerator<Entry> {
  let [started, ended] = [false, false];
  let [records, last] = [0, 1];
  for await (const [line, value] of jsonLines(text)) {
    last = line;
    if (ended) throw new UnreadableFile(line, 'the export has ended; import each file by itself');
    if (!started) {
      checkHeader(line, value);
      started = true;
      continue;
    }
    const record = readLine(target, line, value);
    if (record.type !== 'end') {
      records += 1;
      yield entryOf(target, line, record);
    } else if (record.records === records) {
      ended = true;
    } else {
      throw new UnreadableFile(
        line,
        `the export had ${record.records} records, and now has ${records}`,
      );
    }
  }
  if (!ended)
    throw new UnreadableFile(last, 'the export is cut short: its closing line is missing');
}

export function openBackup(target: Target, text: Text): Reader {
  return { format: 'export', entries: () => entriesOf(target, text) };
}

import fc from 'fast-check';
import Database from 'libsql';
import { vi } from 'vitest';
import { Routes } from '../../src/web/page/routes.js';
import { startReadyServer } from '../limits/ready-server.js';
import { storeUrl } from '../support/stores.js';
import { mutatedCookies, printable, text } from './mutations.js';

export interface Request {
  method: string;
  /** With its query. */
  path: string;
  headers?: Record<string, string>;
  body?: string | Buffer;
}

export const FORM = { 'content-type': 'application/x-www-form-urlencoded' };

const HEADERS = ['accept', 'accept-language', 'content-type', 'origin', 'user-agent', 'dpop'];

/** Most requests keep their cookies and headers, or they would not reach a handler. */
export function sometimesOddHeaders(requests: fc.Arbitrary<Request>): fc.Arbitrary<Request> {
  return requests.chain((request) => {
    const changed = (name, content) => ({
      ...request,
      headers: { ...request.headers, [name]: content },
    });
    return fc.oneof(
      { weight: 8, arbitrary: fc.constant(request) },
      mutatedCookies(request.headers?.cookie ?? '').map((cookie) => changed('cookie', cookie)),
      fc
        .tuple(fc.constantFrom('authorization', ...HEADERS), text)
        .map(([name, content]) => changed(name, printable(content))),
    );
  });
}

/** Fills in a route's parameters, one time in five with nonsense. */
export function pathsOf(route: string, known: Record<string, string>): fc.Arbitrary<string> {
  const nonsense = fc.oneof(
    text.map((given) => encodeURIComponent(given.toWellFormed())),
    fc.constantFrom('%', '%ff', '%00'),
  );
  const segments = route.split('/').map((segment) => {
    if (!segment.startsWith(':')) return fc.constant(segment);
    const real = known[segment.slice(1)];
    return real ? fc.oneof({ weight: 4, arbitrary: fc.constant(real) }, nonsense) : nonsense;
  });
  return fc.tuple(...segments).map((all) => all.join('/'));
}

/** Copies every table, so that each request meets the same state, whatever the last one did. */
function rewindable(file: string) {
  const db = new Database(file, { timeout: 10_000 });
  db.exec('PRAGMA foreign_keys = OFF; PRAGMA synchronous = OFF; PRAGMA temp_store = MEMORY');
  const tables = db
    .prepare("SELECT name FROM sqlite_schema WHERE type = 'table' AND name LIKE 'passkeys%'")
    .all()
    .map(({ name }) => name);
  const each = (sql) => db.exec(`BEGIN IMMEDIATE; ${tables.map(sql).join('')} COMMIT`);
  return {
    mark: () =>
      each(
        (t) => `DROP TABLE IF EXISTS was_${t}; CREATE TEMP TABLE was_${t} AS SELECT * FROM ${t};`,
      ),
    rewind: () => each((t) => `DELETE FROM ${t}; INSERT INTO ${t} SELECT * FROM was_${t};`),
    close: () => db.close(),
  };
}

const HANDED_OUT = /(?:_token|_secret|device_code)":"([^"]+)"|[?&#]code=([\w-]+)/g;

/** Either end gives a secret away, also when the rest was changed. A JWT's start is no secret. */
function piecesOf(secret: string) {
  const own = secret.split('.').at(-1);
  return [own.slice(0, 20), own.slice(-20)];
}

/** The ready server, with the routes that it registered. */
export async function startTarget(settings = {}, metadata = {}) {
  const registered = vi.spyOn(Routes.prototype, 'on');
  // Only SQLite can be rewound quickly enough, after each of thousands of requests.
  const store = storeUrl('sqlite');
  const site = await startReadyServer({ ...settings, store }, { metadata, level: 'debug' });
  const routes = registered.mock.calls.map(([method, path]) => ({ method, path }));
  registered.mockRestore();

  const { mark, rewind, close } = rewindable(store.slice('sqlite:'.length));
  /** What no line of the log may hold, beside what each answer hands out. */
  const secrets = [site.client.client_secret, site.basic.split(' ')[1]];
  const events = [];
  site.passkeys.on('*', (event) => events.push(event));

  /** Follows no redirect, so nothing is sent anywhere but to this server. */
  async function send({ path, ...init }: Request, afterwards = async (_answer) => {}) {
    events.length = 0;
    const response = await fetch(site.issuer + path, { ...init, redirect: 'manual' });
    const { status, headers } = response;
    const answer = { status, location: headers.get('location') ?? '', body: await response.text() };
    const cookies = headers.getSetCookie().map((cookie) => cookie.split(';')[0]);
    await afterwards({ ...answer, cookie: cookies.join('; ') });
    await site.core.background.settle();
    rewind();
    // Whoever signs up with a usable login and password is rightly signed in to that new account.
    const created = events.find(({ type }) => type === 'account-created')?.accountId;
    const signedIn = events.some(
      ({ type, accountId }) => type === 'sign-in' && accountId !== created,
    );
    const handedOut = [...`${answer.location} ${answer.body}`.matchAll(HANDED_OUT)];
    const hidden = [...secrets, ...handedOut.map((match) => match[1] ?? match[2])].flatMap(
      piecesOf,
    );
    const leaks = site.logs.splice(0).filter((line) => hidden.some((one) => line.includes(one)));
    const errors = [...site.errors.splice(0), ...leaks.map((line) => `A SECRET IN ${line}`)];
    return { ...answer, signedIn, errors };
  }

  /** Sends each, and describes those that caused a fault or that `letsIn` accuses. */
  async function faultsOf(requests: Request[], letsIn = ({ signedIn }) => signedIn, afterwards?) {
    const faults = [];
    for (const request of requests) {
      const answer = await send(request, afterwards);
      const { status, errors } = answer;
      if (status < 500 && errors.length === 0 && !letsIn(answer)) continue;
      const sent = JSON.stringify({ ...request, body: request.body?.toString() });
      const what = letsIn(answer) ? 'LET IN' : errors.join().slice(0, 600);
      faults.push(`${status} ${what} <- ${sent.replace(/x{50,}/g, 'x…').slice(0, 900)}`);
    }
    return faults;
  }

  return {
    ...site,
    routes,
    secrets,
    mark,
    rewind,
    send,
    faultsOf,
    async close() {
      close();
      await site.close();
    },
  };
}

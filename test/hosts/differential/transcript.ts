import { decodeJwt, decodeProtectedHeader } from 'jose';
import { Cookie } from 'tough-cookie';

// What one host saw and answered, in a form that is the same wherever only chance differs.

const JWT = /^eyJ[\w-]+\.[\w-]+\.[\w-]+$/;
const RANDOM = /(?<![\w-])([\w-]{43}|[\w-]{86}|[\w-]{21}|[\da-f]{48}|[A-Z]{4}-?[A-Z]{4})(?![\w-])/g;
const DERIVED = /^((at|c|s)_hash|jkt|secret|cid|nonce)$/;
/** They follow from the body, or from the system's clock. */
const UNCOMPARED = ['content-length', 'date', 'etag', 'set-cookie'];

/** Words such as `request_uri_not_supported` are no random text, whatever their length. */
const hideRandom = (text) =>
  text.replace(RANDOM, (found) => (/^[a-z_]+$/.test(found) ? found : '*'));

function steady(value, origin, key = '') {
  if (typeof value === 'string') {
    if (DERIVED.test(key)) return '*';
    if (JWT.test(value))
      return steady({ header: decodeProtectedHeader(value), ...decodeJwt(value) }, origin);
    const text = value.replaceAll(origin, 'http://op').replace(/eyJ[\w-]+\.[\w-]+\.[\w-]*/g, 'JWT');
    return hideRandom(text);
  }
  if (Array.isArray(value)) return value.map((item) => steady(item, origin));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, item]) => [hideRandom(name), steady(item, origin, name)]),
  );
}

function cookiesIn(response) {
  const cookies = response.headers.getSetCookie().map((line) => {
    const { key, path, value, expires, ...attributes } = Cookie.parse(line).toJSON();
    const { creation: _now, ...rest } = attributes;
    return [
      `${key} at ${path}`,
      { ...rest, expires, value: key.endsWith('.sig') ? Boolean(value) : value },
    ];
  });
  return Object.fromEntries(cookies);
}

export function answerOf(response, text) {
  const { location, ...headers } = Object.fromEntries(
    [...response.headers].filter(([name]) => !UNCOMPARED.includes(name)),
  );
  const [to, query] = location?.split(/[?#]/) ?? [];
  const isJson = /json/.test(headers['content-type']) && text !== '';
  return {
    status: response.status,
    headers,
    cookies: cookiesIn(response),
    to,
    query: query && Object.fromEntries(new URLSearchParams(query)),
    // A redirect's body repeats its address.
    body: location ? undefined : isJson ? JSON.parse(text) : text,
  };
}

export class Transcript {
  steps = {};
  #calls = {};

  constructor(origin) {
    this.origin = origin;
  }

  /** A call to the host's adapter, one of its hooks or a listener. */
  heard(kind, name, ...parts) {
    this.#calls[kind] ??= {};
    this.#calls[kind][name] ??= [];
    this.#calls[kind][name].push(JSON.parse(JSON.stringify(parts)));
  }

  /** Ends a step with its answer, and the calls since the one before. */
  answered(name, answer) {
    if (name in this.steps) throw new Error(`Two steps are called ${name}`);
    this.steps[name] = steady(
      { ...answer, adapter: {}, hook: {}, event: {}, ...this.#calls },
      this.origin,
    );
    this.#calls = {};
  }
}

const isObject = (value) => typeof value === 'object' && value !== null;
const isWords = (value) => Array.isArray(value) && value.every((item) => typeof item === 'string');

function* unequal(plain, plugin, path) {
  if (JSON.stringify(plain) === JSON.stringify(plugin)) return;
  if (!isObject(plain) || !isObject(plugin) || (isWords(plain) && isWords(plugin))) {
    return yield { path: path.join('/'), plain, plugin };
  }
  for (const key of new Set([...Object.keys(plain), ...Object.keys(plugin)])) {
    yield* unequal(plain[key], plugin[key], [...path, key]);
  }
}

/** Each value that is not the same in both, with its step and its path in that step. */
export function differences(plain, plugin) {
  const steps = new Set([...Object.keys(plain.steps), ...Object.keys(plugin.steps)]);
  return [...steps].flatMap((step) =>
    [...unequal(plain.steps[step], plugin.steps[step], [])].map((found) => ({ step, ...found })),
  );
}

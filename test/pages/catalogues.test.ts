import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { LOCALES } from '../../src/text/locales.js';

const read = (path) => readFileSync(path, 'utf8');
const MARK = /model-translated/i;
const FILES = readdirSync('locales/en');

function texts(locale, file) {
  const entries = Object.entries(JSON.parse(read(`locales/${locale}/${file}`)));
  return entries.filter(([, text]) => !MARK.test(text));
}

function sources(folder, extension) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => path.endsWith(extension));
  return paths.map((path) => read(`${folder}/${path}`)).join('\n');
}

const KEYS = FILES.flatMap((file) => texts('en', file).map(([key]) => key));
const lacking = (keys) =>
  keys.filter((key) => !KEYS.includes(key) && !KEYS.includes(`${key}.other`));
const captured = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

/** A singular may spell its number out, and a language without one needs the placeholder. */
const placeholders = (key, text) =>
  captured(text, /\{(\w+)\}/g)
    .filter((name) => name !== 'count' || !key.endsWith('.one'))
    .sort();

describe.each(LOCALES.filter((locale) => locale !== 'en'))('the %s catalogue', (locale) => {
  test.each(FILES)('has the keys and placeholders of the English %s', (file) => {
    const shape = (language) =>
      Object.fromEntries(
        texts(language, file).map(([key, text]) => [key, text && placeholders(key, text)]),
      );
    expect(shape(locale)).toEqual(shape('en'));
  });

  test('says in each file that it is model-translated', () => {
    expect(FILES.filter((file) => !MARK.test(read(`locales/${locale}/${file}`)))).toEqual([]);
  });
});

test('no key is in two files', () => {
  expect(KEYS.filter((key, index) => KEYS.indexOf(key) !== index)).toEqual([]);
});

test('every key that the code and the templates spell out exists', () => {
  const code = sources('src', '.ts');
  const keys = [
    ...captured(code + sources('views', '.njk'), /\bt\('([\w.-]+)'\s*(?:[,)]|if )/g),
    ...captured(code, /\bnotice\('([\w-]+)'/g).map((key) => `notice.${key}`),
    ...captured(code, /renderProblem\([^;']+'([\w-]+)'/g).map((key) => `problem.${key}.text`),
  ];
  expect(keys.length).toBeGreaterThan(150);
  expect(lacking(keys)).toEqual([]);
});

test('every reason for a refusal that can reach a page has a text', () => {
  const code = ['accounts', 'tenants', 'web'].map((part) => sources(`src/${part}`, '.ts')).join();
  const union = (path, name) =>
    captured(read(path).split(`type ${name} =`)[1].split(';')[0], /'([\w-]+)'/g);
  const reasons = [
    ...captured(code, /\brefuse\('([\w-]+)'/g),
    ...union('src/policy/changes.ts', 'ChangeRefusal'),
    ...union('src/input/names.ts', 'LoginProblem'),
    ...union('src/factors/password-rules.ts', 'PasswordProblem'),
  ];
  const handledInside = ['wrong', 'removed', 'copied', 'verified-meanwhile'];
  const shown = reasons.filter((reason) => !handledInside.includes(reason));
  expect(shown.length).toBeGreaterThan(50);
  expect(lacking(shown.map((reason) => `refusal.${reason}`))).toEqual([]);
});

test('every kind of event and of mail has its texts', () => {
  const details = read('src/events/event-types.ts').split('EventDetails {')[1].split('\n}')[0];
  const events = captured(details, /^ {2}'?([\w-]+)'?:/gm).map((type) => `event.${type}`);
  const mails = captured(read('src/settings/hooks/mail-message.ts'), /\| '([\w-]+)'/g).flatMap(
    (kind) => ['subject', 'body', 'footer'].map((part) => `mail.${kind}.${part}`),
  );
  expect(Math.min(events.length, mails.length)).toBeGreaterThan(30);
  expect(lacking([...events, ...mails])).toEqual([]);
});

import { readdirSync, readFileSync } from 'node:fs';
import type { Locale } from './locales.js';

type Values = Record<string, string | number | boolean | undefined>;

export interface Translator {
  locale: Locale;
  /** The text for a key, with `{name}` filled in. A `count` picks between `.one` and `.other`. */
  t(key: string, values?: Values): string;
  date(at: number): string;
  dateTime(at: number): string;
  /** "in 30 seconds", "in 4 minutes". */
  after(seconds: number): string;
  list(items: string[]): string;
}

/** A language is a folder of flat JSON files, one for each part of the product. */
function readCatalogue(locale: Locale): Map<string, string> {
  const folder = new URL(`../../locales/${locale}/`, import.meta.url);
  const files = readdirSync(folder).filter((name) => name.endsWith('.json'));
  return new Map(
    files.flatMap((name) =>
      Object.entries<string>(JSON.parse(readFileSync(new URL(name, folder), 'utf8'))),
    ),
  );
}

function createTranslator(locale: Locale): Translator {
  const texts = readCatalogue(locale);
  const plurals = new Intl.PluralRules(locale);
  const relative = new Intl.RelativeTimeFormat(locale);
  const conjunction = new Intl.ListFormat(locale);
  const day = new Intl.DateTimeFormat(locale, { dateStyle: 'long', timeZone: 'UTC' });
  const minute = new Intl.DateTimeFormat(locale, {
    dateStyle: 'medium',
    timeStyle: 'short',
    timeZone: 'UTC',
  });

  function t(key: string, values: Values = {}): string {
    const form = typeof values.count === 'number' ? plurals.select(values.count) : 'other';
    const text = texts.get(key) ?? texts.get(`${key}.${form}`) ?? texts.get(`${key}.other`);
    if (text === undefined) {
      // A text that is not translated yet must not take a page down.
      if (locale !== 'en') return translator('en').t(key, values);
      throw new Error(`The catalogue has no text for ${key}`);
    }
    return text.replace(/\{(\w+)\}/g, (_, name: string) => String(values[name] ?? ''));
  }

  return {
    locale,
    t,
    date: (at) => day.format(at),
    dateTime: (at) => `${minute.format(at)} UTC`,
    after: (seconds) =>
      seconds < 90
        ? relative.format(seconds, 'second')
        : relative.format(Math.ceil(seconds / 60), 'minute'),
    list: (items) => conjunction.format(items),
  };
}

const translators: Partial<Record<Locale, Translator>> = {};

export function translator(locale: Locale = 'en'): Translator {
  translators[locale] ??= createTranslator(locale);
  return translators[locale];
}

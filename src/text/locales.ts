export const LOCALES = ['en', 'de', 'es', 'ja'] as const;

export type Locale = (typeof LOCALES)[number];

/** The first of these BCP 47 tags whose language has a catalogue. */
export function firstLocale(tags: readonly string[]): Locale | undefined {
  return tags
    .map((tag) => LOCALES.find((locale) => locale === tag.toLowerCase().split(/[-_]/)[0]))
    .find(Boolean);
}

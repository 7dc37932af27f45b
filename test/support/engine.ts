export const KNOWN_ENGINES = ['sqlite', 'mongodb', 'postgres'] as const;

export type Engine = (typeof KNOWN_ENGINES)[number];

function chosen(name: string | undefined): Engine | undefined {
  const engine = KNOWN_ENGINES.find((known) => known === name);
  if (name && !engine) throw new Error(`TEST_ENGINE is one of ${KNOWN_ENGINES.join(', ')}`);
  return engine;
}

/** What `TEST_ENGINE` asks the whole run to use. */
export const CHOSEN_ENGINE = chosen(process.env.TEST_ENGINE);

import { readdirSync, readFileSync } from 'node:fs';

const ROOT = new URL('../../../', import.meta.url);

export async function exportFacts(): Promise<string[]> {
  const { name, bin, exports } = JSON.parse(readFileSync(new URL('package.json', ROOT), 'utf8'));
  const facts = Object.keys(bin).map((command) => `bin ${command}`);
  for (const [path, target] of Object.entries(exports)) {
    const entry = name + path.slice(1);
    facts.push(entry);
    if (!target.default) continue;
    for (const [key, value] of Object.entries(await import(new URL(target.default, ROOT).href))) {
      facts.push(`${entry} ${key} is ${typeof value}`);
      if (typeof value !== 'object') continue;
      for (const [part, constant] of Object.entries(value)) {
        facts.push(`${entry} ${key}.${part} is ${JSON.stringify(constant)}`);
      }
    }
  }
  return facts;
}

/** A host's own templates replace these by name, and import the macros of those that it keeps. */
export function templateFacts(): string[] {
  return readdirSync(new URL('views', ROOT), { recursive: true })
    .filter((name) => name.endsWith('.njk'))
    .flatMap((name) => {
      const text = readFileSync(new URL(`views/${name}`, ROOT), 'utf8');
      const macros = text.match(/(?<=\{%-? *)macro \w+/g) ?? [];
      return [name, ...macros.map((macro) => `${name} ${macro}`)];
    });
}

import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import nunjucks from 'nunjucks';
import { SetupError } from '../outcomes/errors.js';

/** Renders a file of `views/`, named without its extension. Every value is escaped. */
export type Templates = (name: string, values: object) => string;

export function loadTemplates(overrides: string | undefined): Templates {
  if (overrides && !statSync(overrides, { throwIfNoEntry: false })?.isDirectory()) {
    throw new SetupError(`templates: ${overrides} is not a folder; create it or correct the path`);
  }
  const own = fileURLToPath(new URL('../../views', import.meta.url));
  const loader = new nunjucks.FileSystemLoader(overrides ? [overrides, own] : own);
  const environment = new nunjucks.Environment(loader, {
    autoescape: true,
    trimBlocks: true,
    lstripBlocks: true,
  });
  return (name, values) => environment.render(`${name}.njk`, values);
}

import type { Schema } from 'mongoose';

/** What a schema says about writing a value: where its times are, and what is stored renamed. */
export interface Layout {
  /** By the name in the database. An array's layout is that of its items. */
  inside: Map<string, Layout | 'date'>;
  storedAs: Map<string, string>;
  knownAs: Map<string, string>;
}

export function layoutOf(schema: Schema): Layout {
  const layout: Layout = { inside: new Map(), storedAs: new Map(), knownAs: new Map() };
  schema.eachPath((path, { instance, options, schema: inner }) => {
    if (inner) layout.inside.set(path, layoutOf(inner));
    else if (instance === 'Date') layout.inside.set(path, 'date');
    if (typeof options.knownAs !== 'string') return;
    layout.storedAs.set(options.knownAs, path);
    layout.knownAs.set(path, options.knownAs);
  });
  return layout;
}

import { dirname } from 'node:path';

/**
 * An import joins two neighbours in the folder that holds both of its ends. A neighbour is a
 * subfolder with all that is in it, or that folder's own files taken together.
 */
function neighbours({ file, target }) {
  const [from, to] = [file, target].map((path) => dirname(`src/${path}`).split('/'));
  const parting = Math.max(...[from, to].map((a) => a.findIndex((_, at) => from[at] !== to[at])));
  if (parting < 0) return [];
  const name = (parts) => [...parts.slice(0, parting), parts[parting] ?? '*.ts'].join('/');
  return [[name(from), name(to)]];
}

/** The ways in which a folder reaches itself through others, at any depth. */
export function circlesIn(imports) {
  const edges = imports.filter(({ target }) => target).flatMap(neighbours);
  const circles = [];
  const seen = new Set();
  function walk(folder, path) {
    if (path.includes(folder))
      circles.push([...path.slice(path.indexOf(folder)), folder].join(' → '));
    if (seen.has(folder)) return;
    seen.add(folder);
    const next = new Set(edges.filter(([from]) => from === folder).map(([, to]) => to));
    for (const other of next) walk(other, [...path, folder]);
  }
  for (const [folder] of edges) walk(folder, []);
  return circles;
}

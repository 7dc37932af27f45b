import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { newFolder } from '../../support/server-process.js';

const inProject = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

/**
 * The fenced blocks under one heading of docs/apps.md, as a list for each language. Only `secret`
 * and `hosts` change them: the latter gives the local origin that stands for each example host.
 */
export function blocksUnder(heading, { hosts, secret }) {
  const sections = readFileSync(inProject('docs/apps.md'), 'utf8').split(/^#{2,} /m);
  let text = sections.find((section) => section.startsWith(`${heading}\n`));
  if (!text) throw new Error(`docs/apps.md has no heading "${heading}"`);
  text = text.replaceAll('change-me', secret);
  for (const [host, origin] of Object.entries(hosts)) {
    text = text.replaceAll(`https://${host}`, origin).replaceAll(host, new URL(origin).host);
  }

  const blocks = {};
  for (const [, language, code] of text.matchAll(/^```(\w+)\n([\s\S]*?)^```/gm)) {
    const [left] = code.match(/\w+\.example\.com/) ?? [];
    if (left) throw new Error(`Nothing stands for ${left} under "${heading}"`);
    blocks[language] = [...(blocks[language] ?? []), code];
  }
  return blocks;
}

/** Writes a block of JavaScript where it can import this project's packages, and gives its path. */
export function asModule(code) {
  const folder = newFolder();
  symlinkSync(inProject('node_modules'), join(folder, 'node_modules'));
  const path = join(folder, 'from-the-manual.mjs');
  writeFileSync(path, code);
  return path;
}

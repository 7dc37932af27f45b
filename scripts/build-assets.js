import { build } from 'esbuild';

const entries = ['page.ts', 'strength.ts', 'style.css', 'admin.css', 'icon.svg'];

await build({
  entryPoints: entries.map((name) => `src/browser/${name}`),
  outdir: 'dist/assets',
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome109', 'firefox115', 'safari16'],
  loader: { '.svg': 'copy' },
  logLevel: 'warning',
});

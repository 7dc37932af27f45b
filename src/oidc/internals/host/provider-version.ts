import { readFileSync } from 'node:fs';

// This runs before the rest is loaded, which an older provider may lack the exports for.

/** Version 9 made the provider a Koa application. Asking so works in a host's bundle too. */
export async function isKoaApplication(): Promise<boolean> {
  const { default: Provider } = await import('oidc-provider');
  return typeof Provider?.prototype?.createContext === 'function';
}

/** The package's entry is one folder below its package.json. */
export function providerVersion(): string {
  const manifest = new URL('../package.json', import.meta.resolve('oidc-provider'));
  return JSON.parse(readFileSync(manifest, 'utf8')).version;
}

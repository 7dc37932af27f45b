import { startServerProcess } from '../../support/server-process.js';
import { freePort } from '../../support/services.js';

const env = { NODE_OPTIONS: `--import=${new URL('log-routes.js', import.meta.url)}` };

/** What no router of ours lists, and discovery does not name. */
const UNLISTED = [
  '/healthz',
  '/readyz',
  '/.well-known/openid-configuration',
  '/.well-known/oauth-authorization-server',
  '/session/end/confirm',
  '/session/end/success',
  ...['page.js', 'strength.js', 'style.css', 'admin.css', 'icon.svg'].map(
    (name) => `/passkeys/assets/${name}`,
  ),
];

async function answeredMethods(origin: string, path: string): Promise<string[]> {
  const facts = [];
  for (const method of ['GET', 'POST']) {
    const body = method === 'POST' ? new URLSearchParams() : undefined;
    const response = await fetch(origin + path, { method, body, redirect: 'manual' });
    await response.arrayBuffer();
    if (![404, 405].includes(response.status)) facts.push(`${method} ${path}`);
  }
  return facts;
}

export async function routeFacts(): Promise<string[]> {
  const metrics = { port: await freePort() };
  const server = await startServerProcess({ metrics }, { env });
  const { issuer } = server;

  // The admin API has a list of its own. A parameter's name shows in no URL.
  const facts = server
    .logs()
    .flatMap(({ registered }) => registered ?? [])
    .filter(({ path }) => !path.startsWith('/admin/api/'))
    .map(({ method, path }) => `${method.toUpperCase()} ${path.replace(/:\w+/g, '*')}`);

  const discovery = await (await fetch(`${issuer}/.well-known/openid-configuration`)).json();
  const endpoints = Object.entries(discovery)
    .filter(([name]) => /_(endpoint|uri)$/.test(name))
    .map(([name, url]) => [name, url.slice(issuer.length)]);
  facts.push(...endpoints.map(([name, path]) => `${name} is ${path}`));
  for (const path of [...UNLISTED, ...endpoints.map(([, path]) => path)]) {
    facts.push(...(await answeredMethods(issuer, path)));
  }

  const scraped = await (await fetch(`http://localhost:${metrics.port}/metrics`)).text();
  const series = scraped.match(/(?<=^# TYPE )oidc_passkeys_.*/gm) ?? [];
  facts.push(...series.map((nameAndType) => `GET /metrics has ${nameAndType}`));
  await server.stop();
  return facts;
}

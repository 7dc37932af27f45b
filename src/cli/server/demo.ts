import { inviteOperator } from '../../accounts/memberships/invitations.js';
import { accountDocuments, GROUPS } from '../../accounts/repository.js';
import type { Core } from '../../core/core.js';
import { demoClient, startDemoApp } from '../../demo/app.js';
import { SetupError } from '../../outcomes/errors.js';
import { coreOf } from '../../plugin/core-of.js';
import { createLogger } from '../../server/logger.js';
import { loadSettings, localIssuer } from '../../server/settings/load.js';
import { startServer } from '../../server/start-server.js';
import type { MailMessage } from '../../settings/hooks/mail-message.js';
import type { ConfigOption } from '../deployment/with-core.js';
import { stopSignal } from './stop-signal.js';

const ENGINE_NAMES = { sqlite: 'SQLite', mongodb: 'MongoDB', postgres: 'PostgreSQL' };

function printMail({ to, subject, text }: MailMessage): void {
  console.log(`\nMail to ${to}: ${subject}\n\n${text.trimEnd().replace(/^(?=.)/gm, '  ')}\n`);
}

async function welcome(
  core: Pick<Core, 'settings' | 'store' | 'clock'>,
  appUrl: string,
): Promise<string> {
  const { origin, basePath, mail } = core.settings;
  const operators = await accountDocuments(core).list({ group: GROUPS.operators, limit: 1 });
  const invitation = operators.items.length === 0 ? await inviteOperator(core) : undefined;
  const { engine } = await core.store.inspect();
  return [
    '',
    `  Open ${appUrl} and sign in.`,
    '',
    `  Your account    ${origin}${basePath}/account`,
    ...(core.settings.adminConsole ? [`  Admin console   ${origin}${basePath}/admin`] : []),
    ...(invitation
      ? ['', '  Become its first operator (works once, for an hour):', `  ${invitation.url}`]
      : []),
    '',
    `  Data is kept in ${ENGINE_NAMES[engine]}. ${mail.smtp ? '' : 'Mail is printed here. '}Ctrl+C stops.`,
    '',
  ].join('\n');
}

export async function demo({ config }: ConfigOption): Promise<void> {
  const settings = await loadSettings(config, (written) => ({
    issuer: localIssuer(written),
    branding: { name: 'Passkeys demo' },
    log: { level: 'warn' },
  }));
  const { issuer } = settings.plugin;
  if (!/^http:\/\/localhost([:/]|$)/.test(issuer)) {
    throw new SetupError('issuer: the demo runs on http://localhost; use `serve` for any other');
  }
  const port = settings.listen.port + 1;
  if (port > 65_535)
    throw new SetupError("port: the demo's app needs the next; choose a lower one");
  const client = demoClient(`http://localhost:${port}`);
  const clients = [...settings.clients, client];

  const server = await startServer({ ...settings, clients }, createLogger(settings), printMail);
  try {
    const app = await startDemoApp(issuer, client, { ...settings.listen, port });
    const stopped = stopSignal();
    console.log(await welcome(coreOf(server.passkeys), client.client_uri));
    await stopped;
    await app.close();
  } finally {
    await server.close();
  }
}

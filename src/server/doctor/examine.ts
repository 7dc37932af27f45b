import { SECOND } from '../../runtime/clock.js';
import { systemCode } from '../../runtime/system-code.js';
import type { ServerSettings } from '../settings/load.js';
import { type Finding, fail, ok, warn } from './finding.js';
import { checkFromOutside } from './from-outside.js';
import { checkStoredData } from './stored-data.js';

/** A third of an authenticator app's step. */
const MAX_OFFSET = 10 * SECOND;

function checkRuntime(): Finding {
  const { node } = process.versions;
  return Number.parseInt(node, 10) >= 22
    ? ok('node', node)
    : warn('node', `${node} works, but oidc-provider supports 22 and later; upgrade when you can`);
}

function checkClock(offsets: Record<string, number | undefined>): Finding {
  const others = Object.keys(offsets).filter((name) => offsets[name] !== undefined);
  for (const [name, offset = 0] of Object.entries(offsets)) {
    if (Math.abs(offset) <= MAX_OFFSET) continue;
    const seconds = Math.round(Math.abs(offset) / SECOND);
    return fail('clock', `it is ${seconds} s off that of ${name}; turn on NTP on both machines`);
  }
  if (others.length > 0) return ok('clock', `it agrees with ${others.join(' and ')}`);
  return warn('clock', 'there is no other to compare it with; keep NTP on, for app codes');
}

/** Connects and signs in, and sends nothing. */
async function checkMail(url: string | undefined): Promise<Finding> {
  if (!url)
    return warn('mail', 'nobody gets notices or recovery links; set mail.smtp and mail.from');
  const { createTransport } = await import('nodemailer');
  const timeout = 5 * SECOND;
  try {
    const timeouts = {
      connectionTimeout: timeout,
      greetingTimeout: timeout,
      socketTimeout: timeout,
    };
    await createTransport({ url, ...timeouts }).verify();
    return ok('mail', 'the SMTP server accepts us');
  } catch (error) {
    const code = systemCode(error);
    return code === 'EAUTH'
      ? fail('mail', 'the SMTP server refuses the user or password; correct them in mail.smtp')
      : fail(
          'mail',
          `cannot talk to the SMTP server (${code}); check the host, port and certificate of mail.smtp, and use smtps: for port 465`,
        );
  }
}

/** Under open sign-up, anyone can type another person's address as their login. */
function checkAddresses({ plugin }: ServerSettings): Finding[] {
  if ((plugin.signUp ?? 'open') !== 'open') return [];
  const risk = 'apps get any address that someone signs up with, and many take it as proved';
  if (!plugin.mail.smtp)
    return [warn('email', `without mail, ${risk}; set mail.smtp, or close signUp`)];
  if (!plugin.email.unverifiedInClaims) return [];
  return [warn('email', `${risk}; turn email.unverifiedInClaims off, or close signUp`)];
}

export async function examine(settings: ServerSettings): Promise<Finding[]> {
  const [outside, mail] = await Promise.all([
    checkFromOutside(settings),
    checkMail(settings.plugin.mail.smtp),
  ]);
  const stored = await checkStoredData(settings);
  const clock = checkClock({ 'the database': stored.offset, 'the issuer': outside.offset });
  return [
    checkRuntime(),
    ...outside.findings,
    ...stored.findings,
    clock,
    mail,
    ...checkAddresses(settings),
  ];
}

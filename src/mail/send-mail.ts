import type { Core } from '../core/core.js';
import { HOUR } from '../runtime/clock.js';
import { digest } from '../secrets/tokens.js';
import type { MailKind, MailMessage } from '../settings/hooks/mail-message.js';
import type { Locale } from '../text/locales.js';
import { translator } from '../text/translator.js';

export type Mailer = Pick<Core, 'settings' | 'background' | 'templates' | 'deliver' | 'caller'>;

export interface Mail {
  kind: MailKind;
  to: string;
  locale?: Locale;
  link?: string;
  code?: string;
  values?: Record<string, string | number>;
}

function compose(
  core: Pick<Core, 'settings' | 'templates' | 'caller'>,
  { kind, to, locale, link, code, values }: Mail,
): MailMessage {
  const language = translator(locale ?? core.caller.locale);
  const service = core.settings.serviceName;
  const part = (name: string): string =>
    language.t(`mail.${kind}.${name}`, { ...values, code, service });
  const subject = part('subject').replace(/\s+/g, ' ');
  const [body, footer, action] = [part('body'), part('footer'), link && part('action')];
  return {
    kind,
    to,
    subject,
    link,
    code,
    text: `${[body, link && `${action}:\n${link}`, footer].filter(Boolean).join('\n\n')}\n`,
    html: core.templates('mail', {
      locale: language.locale,
      color: core.settings.branding.color,
      service,
      subject,
      body,
      action,
      link,
      footer,
      copyLink: language.t('mail.copy-link'),
    }),
  };
}

/** Sends in the background, so a slow or broken mail server neither delays nor breaks a page. */
export function sendMail(core: Mailer, mail: Mail): void {
  const { deliver } = core;
  if (deliver) core.background.run(`mail (${mail.kind})`, () => deliver(compose(core, mail)));
}

interface Mailed {
  sent: number;
  lastAt: number;
  until: number;
}

/**
 * Counts one mailed link or code against its address, and says whether it may go. Strangers can ask for
 * links, and must not be able to use up the owner's share: so each purpose is counted apart, one
 * more may go once the last has expired, and notices are not counted at all.
 */
export async function mayMailLink(
  core: Pick<Core, 'settings' | 'store' | 'clock'>,
  address: string,
  { purpose, life } = { purpose: 'invitation', life: HOUR },
): Promise<boolean> {
  const counters = core.store.documents<Mailed>('counters');
  const id = `mail:${purpose}:${digest(address)}`;
  for (;;) {
    const stored = await counters.get(id);
    const now = core.clock();
    const { sent, lastAt, until } = stored?.data ?? { sent: 0, lastAt: now, until: now + HOUR };
    if (sent >= core.settings.limits.mailsPerAddressPerHour && now < lastAt + life) return false;
    const counted = { sent: sent + 1, lastAt: now, until };
    const outcome = await counters.write(id, stored?.version ?? 0, counted, { expiresAt: until });
    if (outcome === 'written') return true;
  }
}

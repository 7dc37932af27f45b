import { type Core, urlOf } from '../core/core.js';
import type { Recorder } from '../events/record-event.js';
import { recordEvent } from '../events/record-event.js';
import { type Mail, sendMail } from '../mail/send-mail.js';
import type { Reached } from '../policy/combinations.js';
import type { Method } from '../policy/factors.js';
import type { MailKind } from '../settings/hooks/mail-message.js';
import { translator } from '../text/translator.js';
import type { Account } from './account.js';

/** Tells the owner, at a verified address only. */
export function notify(
  core: Core,
  account: Account,
  kind: MailKind,
  values?: Mail['values'],
): void {
  if (!account.email) return;
  const locale = account.locale ?? core.caller.locale;
  sendMail(core, {
    kind,
    locale,
    to: account.email,
    link: kind === 'account-deleted' ? undefined : urlOf(core, '/account'),
    values: { ...values, login: account.login, when: translator(locale).dateTime(core.clock()) },
  });
}

export async function announceFactor(
  core: Core,
  account: Account,
  type: 'factor-added' | 'factor-removed',
  method: Method,
  name = '',
): Promise<void> {
  const kind = translator(account.locale ?? core.caller.locale).t(`method.${method}`);
  notify(core, account, type, { factor: name ? `${kind} (${name})` : kind });
  await recordEvent(core, type, { account }, { method, name });
}

/** A sign-in to one tenant's client is no business of the account's other tenants. */
export function recordSignIn(
  core: Recorder,
  account: Account,
  client: string,
  { tenant }: { tenant?: string },
  { level, amr }: Reached,
): Promise<void> {
  return recordEvent(core, 'sign-in', { account, tenant }, { client, level, amr: amr.join(' ') });
}

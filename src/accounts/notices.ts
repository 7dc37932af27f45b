import { type Core, urlOf } from '../core/core.js';
import type { AccessRefusal, EventDetails } from '../events/event-types.js';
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

/** An app, as the event log knows it. What one tenant's app sees is no business of the others. */
export interface Door {
  client: string;
  tenant?: string;
}

export function recordSignIn(
  core: Recorder,
  account: Account,
  { client, tenant }: Door,
  { level, amr }: Reached,
  type: 'sign-in' | 'single-sign-on' = 'sign-in',
): Promise<void> {
  return recordEvent(core, type, { account, tenant }, { client, level, amr: amr.join(' ') });
}

export function recordRefusal(
  core: Recorder,
  account: Account,
  { client, tenant }: Door,
  reason: AccessRefusal,
  at: EventDetails['access-refused']['at'] = 'authorization',
): Promise<void> {
  return recordEvent(core, 'access-refused', { account, tenant }, { client, reason, at });
}

import { SECOND } from '../runtime/clock.js';
import type { MailMessage } from '../settings/hooks/mail-message.js';

/** Each mail has its own connection, so nothing stays open. nodemailer loads with the first. */
export function smtpDelivery(url: string, from: string): (message: MailMessage) => Promise<void> {
  return async ({ to, subject, text, html }) => {
    const { createTransport } = await import('nodemailer');
    const transport = createTransport({
      url,
      connectionTimeout: 10 * SECOND,
      greetingTimeout: 10 * SECOND,
      socketTimeout: 20 * SECOND,
    });
    // As an object, the address is never parsed as a list of recipients.
    await transport.sendMail({ from, to: { name: '', address: to }, subject, text, html });
  };
}

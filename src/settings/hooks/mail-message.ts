export type MailKind =
  | 'verify-email'
  | 'verify-code'
  | 'claim-login'
  | 'recovery-link'
  | 'invitation'
  | 'factor-added'
  | 'factor-removed'
  | 'recovery-code-used'
  | 'recovered'
  | 'email-changed'
  | 'login-released'
  | 'account-deleted';

/** A finished mail, as the `mail.send` hook receives it. */
export interface MailMessage {
  kind: MailKind;
  to: string;
  subject: string;
  text: string;
  html: string;
  /** The address behind the mail's button. It may be a secret: do not log it. */
  link?: string;
  /** The code of a `verify-code` mail, which has no link. Do not log it either. */
  code?: string;
}

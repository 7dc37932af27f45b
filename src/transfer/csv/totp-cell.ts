import type { Problem } from '../entries/entry.js';
import type { ForeignTotp } from '../entries/foreign-account.js';

/** Base32, or a URI as in a QR code: `otpauth://totp/label?secret=…&digits=8`. */
export function readTotpCell(cell: string): ForeignTotp | Problem {
  if (!/^otpauth/i.test(cell)) return { base32: cell };
  if (!/^otpauth:\/\/totp[/?]/i.test(cell)) {
    return { problem: 'only otpauth://totp URIs can be carried over, not HOTP or other kinds' };
  }
  const query = cell.slice(cell.indexOf('?') + 1).replaceAll('&amp;', '&');
  const parameters = new URLSearchParams(query.toLowerCase());
  if (parameters.has('encoder')) return { problem: 'the otpauth URI is not for numeric codes' };
  const number = (name: string): number | undefined =>
    parameters.has(name) ? Number(parameters.get(name)) : undefined;
  return {
    base32: parameters.get('secret') ?? '',
    algorithm: parameters.get('algorithm') ?? undefined,
    digits: number('digits'),
    period: number('period'),
  };
}

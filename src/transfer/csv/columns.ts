import { quoted } from '../reading/quoted.js';
import { columnKey, type Row } from '../reading/table.js';
import { UnreadableFile } from '../reading/unreadable-file.js';

/** Each field, and the headings that mean it. */
const HEADINGS = {
  login: ['login'],
  username: ['username'],
  email: ['email', 'emailaddress', 'mail'],
  id: ['id', 'sub', 'userid'],
  email_verified: ['emailverified'],
  name: ['name', 'fullname', 'displayname'],
  given_name: ['givenname', 'firstname', 'forename'],
  family_name: ['familyname', 'lastname', 'surname'],
  password_hash: [
    'passwordhash',
    'hashedpassword',
    'passworddigest',
    'encryptedpassword',
    'password',
  ],
  totp_secret: ['totpsecret', 'otpsecret'],
  tenant: ['tenant'],
  role: ['role'],
  suspended: ['suspended', 'disabled', 'blocked'],
  enabled: ['enabled', 'active', 'isactive'],
};

export type Field = keyof typeof HEADINGS;

const FIELDS = new Map(
  Object.entries(HEADINGS).flatMap(([field, keys]) => keys.map((key) => [key, field as Field])),
);

/** In the order that they are preferred. */
const LOGIN_FIELDS: Field[] = ['login', 'username', 'email'];

/** Headings that are not read, but whose values can show that an account was better protected. */
const SECOND_FACTOR =
  /mfa|2fa|twofa|2sv|tfa(?!il)|[th]otp|^otp|otp($|secret|key|seed|enabled|required)|^gauth|^(google|shared)?(secret|seed)$|(two|2|multi|second)(factor|step)|webauthn|passkey|securitykey|yubi|u2f|fido|authenticator|authy|^duo|backupcode|recoverycode/;
/** Many systems keep a secret for everyone, and note elsewhere who has put it into an app. */
const APP_SWITCH =
  /^(is|has|uses?)?(mfa|2fa|tfa|twofa|t?otp|gauth|two(factor|step))(auth)?(enabled|active|confirmed|verified|required(forlogin)?)?$/;
const SHUT_OUT = /suspend|disabled|(?<!un|c)locked|banned|deleted|deactivated|inactive/;
const STATUS = /^(account|user)?status$/;
const TOTP_SETTING = /^([th]?otp|mfa|2fa)?(digits|period|algorithm)$|otp(type|counter|interval)$/;

export interface UnreadColumn {
  index: number;
  heading: string;
  hints?: 'app-switch' | 'second-factor' | 'shut-out';
}

export interface Columns {
  at: Partial<Record<Field, number>>;
  login: Field;
  /** Columns with a heading that no field has. */
  unread: UnreadColumn[];
}

export function scoreHeader(keys: string[]): number {
  const fields = keys.flatMap((key) => FIELDS.get(key) ?? []);
  return fields.some((field) => LOGIN_FIELDS.includes(field)) ? fields.length : 0;
}

function hintOf(key: string): UnreadColumn['hints'] {
  if (APP_SWITCH.test(key)) return 'app-switch';
  if (SECOND_FACTOR.test(key)) return 'second-factor';
  return SHUT_OUT.test(key) || STATUS.test(key) ? 'shut-out' : undefined;
}

export function readColumns({ line, cells }: Row): Columns {
  const at: Columns['at'] = {};
  const unread: UnreadColumn[] = [];
  for (const [index, heading] of cells.entries()) {
    const key = columnKey(heading);
    const field = FIELDS.get(key);
    const earlier = field && at[field];
    if (earlier !== undefined) {
      const both = `${quoted(cells[earlier] ?? '')} and ${quoted(heading)}`;
      throw new UnreadableFile(line, `the columns ${both} both mean ${field}; remove one`);
    }
    if (field) at[field] = index;
    else if (heading) unread.push({ index, heading, hints: hintOf(key) });
  }

  const setting = unread.find(({ heading }) => TOTP_SETTING.test(columnKey(heading)));
  if (setting && at.totp_secret !== undefined) {
    throw new UnreadableFile(
      line,
      `the column ${quoted(setting.heading)} is not read, and codes may depend on it; remove it ` +
        'if they are TOTP with SHA-1, 6 digits and 30 seconds, or else give otpauth:// URIs',
    );
  }
  const login = LOGIN_FIELDS.find((field) => field in at) ?? 'login';
  if (login === 'login' && at.username !== undefined) {
    unread.push({ index: at.username, heading: cells[at.username] ?? '' });
  }
  return { at, login, unread };
}

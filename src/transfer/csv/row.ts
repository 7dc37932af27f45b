import type { Account } from '../../accounts/account.js';
import type { Core } from '../../core/core.js';
import { isEmail } from '../../input/names.js';
import { SLUG } from '../../tenants/tenant.js';
import type { Problem } from '../entries/entry.js';
import { foreignAccount, foreignPassword, foreignTotp } from '../entries/foreign-account.js';
import { isGarbled, isNull, mangledInto, readBoolean, readRole } from '../reading/cells.js';
import { quoted } from '../reading/quoted.js';
import type { Columns, Field, UnreadColumn } from './columns.js';
import { readTotpCell } from './totp-cell.js';

/** One row, by field. A missing column reads as an empty cell. */
type Cell = (field: Field) => string;

const IDENTIFIERS = ['id', 'tenant'] as const;
const TEXTS = ['email', 'name', 'given_name', 'family_name'] as const;
const FLAGS = ['email_verified', 'suspended', 'enabled'] as const;

export function cellsByField({ at, login }: Columns, cells: string[]): Cell {
  return (field) => {
    const cell = cells[at[field] ?? -1] ?? '';
    return field !== login && isNull(cell) ? '' : cell;
  };
}

function damage(cell: Cell, login: Field): string | undefined {
  for (const field of [login, ...IDENTIFIERS]) {
    const into = mangledInto(cell(field));
    if (into) {
      return `the ${field} ${quoted(cell(field))} looks like ${into} that a spreadsheet made; export the column again as text`;
    }
  }
  if (isNull(cell(login))) return `the login ${quoted(cell(login))} stands for a missing value`;
  const garbled = [login, ...TEXTS].find((field) => isGarbled(cell(field)));
  if (garbled) {
    return `the ${garbled} ${quoted(cell(garbled))} was saved in the wrong encoding; export it again`;
  }
  const unclear = FLAGS.find((field) => readBoolean(cell(field)) === undefined);
  return unclear && `${unclear} is ${quoted(cell(unclear))}; write true or false`;
}

/** The cell itself is never quoted: it may be a secret. */
function lostProtection(unread: UnreadColumn[], cells: string[], cell: Cell): string | undefined {
  for (const { index, heading, hints } of unread) {
    const value = cells[index] ?? '';
    if (!hints || isNull(value) || readBoolean(value) === false) continue;
    if (hints === 'shut-out' && !/^(active|enabled|ok)$/i.test(value)) {
      return `the column ${quoted(heading)} may say that this account is shut; put true or false in a column "suspended" in its place`;
    }
    if (hints !== 'shut-out' && !cell('totp_secret') && !/^(disabled|none|\[\])$/i.test(value)) {
      return `the column ${quoted(heading)} shows a second factor, and there is no totp_secret to carry over`;
    }
  }
  return undefined;
}

/** A secret that its owner never scanned would lock them out. */
function unusedApp(unread: UnreadColumn[], cells: string[], cell: Cell): string | undefined {
  const off = unread.find(({ index, hints }) => {
    const value = cells[index] ?? '';
    return hints === 'app-switch' && value !== '' && readBoolean(value) === false;
  });
  if (!off || !cell('totp_secret')) return undefined;
  return `the column ${quoted(off.heading)} says that the totp_secret is not in use; empty one of the two cells`;
}

function membershipsOf(cell: Cell, since: number): Account['memberships'] | Problem {
  const [tenant, role] = [cell('tenant').toLowerCase(), readRole(cell('role'))];
  if (!role) return { problem: `the role ${quoted(cell('role'))} is not member or admin` };
  if (tenant === '') return role === 'admin' ? { problem: 'the role admin needs a tenant' } : [];
  if (SLUG.test(tenant)) return [{ tenant, role, since }];
  return { problem: `the tenant ${quoted(cell('tenant'))} is not a slug such as north-labs` };
}

function factorsOf(
  { keyring }: Pick<Core, 'keyring'>,
  cell: Cell,
  now: number,
): Pick<Account, 'password' | 'totp'> | Problem {
  const [hash, secret] = [cell('password_hash'), cell('totp_secret')];
  const password = hash ? foreignPassword(hash, now) : undefined;
  if (password && 'problem' in password) {
    const plain = hash.includes('$') ? '' : ', and a plain password is never imported';
    return { problem: password.problem + plain };
  }
  const app = secret ? readTotpCell(secret) : undefined;
  const totp = app && ('problem' in app ? app : foreignTotp(keyring, app, now));
  return totp && 'problem' in totp ? totp : { password, totp };
}

export function readRow(
  core: Pick<Core, 'keyring' | 'clock'>,
  columns: Columns,
  cells: string[],
): Account | Problem {
  const cell = cellsByField(columns, cells);
  const problem =
    damage(cell, columns.login) ??
    lostProtection(columns.unread, cells, cell) ??
    unusedApp(columns.unread, cells, cell);
  if (problem) return { problem };

  const now = core.clock();
  const login = cell(columns.login);
  const loginIsAddress = columns.at.email === undefined && isEmail(login);
  const person = {
    login,
    id: cell('id'),
    email: loginIsAddress ? login : cell('email'),
    emailVerified: readBoolean(cell('email_verified')) === true,
    name: cell('name'),
    givenName: cell('given_name'),
    familyName: cell('family_name'),
  };
  const account = foreignAccount(person, now);
  if ('problem' in account) return account;
  const factors = factorsOf(core, cell, now);
  if ('problem' in factors) return factors;
  const memberships = membershipsOf(cell, now);
  if ('problem' in memberships) return memberships;

  if (columns.at.enabled !== undefined && cell('enabled') === '') {
    return { problem: 'enabled is empty; write true or false' };
  }
  const off = columns.at.enabled !== undefined && !readBoolean(cell('enabled'));
  const suspended = off || readBoolean(cell('suspended')) || undefined;
  return { ...account, ...factors, memberships, suspended };
}

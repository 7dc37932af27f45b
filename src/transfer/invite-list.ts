import { isEmail, normaliseLogin } from '../input/names.js';
import type { Role } from '../policy/tenant-policy.js';
import { isGarbled, readRole } from './reading/cells.js';
import { quoted } from './reading/quoted.js';
import { columnKey, openTable, type Row } from './reading/table.js';
import { openText } from './reading/text.js';
import { UnreadableFile } from './reading/unreadable-file.js';

export interface InviteList {
  rows: { line: number; address: string; role: Role }[];
  problems: { line: number; message: string }[];
}

/** The first of these that the header has is the address. */
const ADDRESS_COLUMNS = ['email', 'emailaddress', 'mail', 'address', 'login', 'username'];

function scoreHeader(keys: string[]): number {
  const named = keys.some((key) => ADDRESS_COLUMNS.includes(key));
  if (!named || keys.some((key) => key.includes('@'))) return 0;
  return keys.filter((key) => key === 'role' || ADDRESS_COLUMNS.includes(key)).length;
}

/** Picks a row's address and role, or says why it cannot. */
type Picker = (cells: string[]) => { address: string; role: string } | string;

function byHeader({ line, cells: headings }: Row): Picker {
  const keys = headings.map(columnKey);
  const addressKey = ADDRESS_COLUMNS.find((key) => keys.includes(key)) ?? '';
  const twice = [addressKey, 'role'].find((key) => keys.indexOf(key) !== keys.lastIndexOf(key));
  if (twice) throw new UnreadableFile(line, `two columns are called ${twice}; remove one`);
  const [address, role] = [keys.indexOf(addressKey), keys.indexOf('role')];
  return (cells) =>
    cells.slice(keys.length).some(Boolean)
      ? 'this row has more cells than the header; put quotes around a value that has a separator'
      : { address: cells[address] ?? '', role: cells[role] ?? '' };
}

const byPosition: Picker = ([address = '', role = '', ...rest]) =>
  rest.some(Boolean) || role.includes('@')
    ? 'give one address on each line, with its role or alone, or add a header with "email"'
    : { address, role };

function readInvitee(pick: Picker, { line, cells }: Row): InviteList['rows'][number] | string {
  const picked = pick(cells);
  if (typeof picked === 'string') return picked;
  // Mail programs copy an address as `Robin <robin@example.com>`.
  const typed = /^[^<>@]*<([^<>]*)>$/.exec(picked.address)?.[1] ?? picked.address;
  const address = normaliseLogin(typed.replace(/^mailto:/i, ''));
  if (address === '') return 'the email address is missing';
  if (!isEmail(address) || isGarbled(typed)) return `${quoted(typed)} is not an email address`;
  const role = readRole(picked.role);
  return role ? { line, address, role } : `the role ${quoted(picked.role)} is not member or admin`;
}

async function fill(list: InviteList, bytes: Uint8Array): Promise<void> {
  const table = await openTable(await openText(() => [bytes]), scoreHeader);
  const pick = table.header ? byHeader(table.header) : byPosition;
  const seen = new Map<string, InviteList['rows'][number]>();
  for await (const row of table.rows()) {
    const { line } = row;
    const invitee = readInvitee(pick, row);
    if (typeof invitee === 'string') {
      list.problems.push({ line, message: invitee });
      continue;
    }
    const first = seen.get(invitee.address);
    if (!first) {
      seen.set(invitee.address, invitee);
      list.rows.push(invitee);
    } else if (first.role !== invitee.role) {
      const message = `${quoted(first.address)} is on line ${first.line} too, as ${first.role}`;
      list.problems.push({ line, message });
    }
  }
}

/**
 * Whom a tenant's admin wants to invite: a table with `email` and optionally `role`, or bare
 * addresses, one on each line. A person who is listed twice is invited once.
 */
export async function readInviteList(bytes: Uint8Array): Promise<InviteList> {
  const list: InviteList = { rows: [], problems: [] };
  try {
    await fill(list, bytes);
  } catch (error) {
    if (!(error instanceof UnreadableFile)) throw error;
    return { rows: [], problems: [{ line: error.line, message: error.message }] };
  }
  if (list.rows.length + list.problems.length > 0) return list;
  return { rows: [], problems: [{ line: 1, message: 'the file has no addresses' }] };
}

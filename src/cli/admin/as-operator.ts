import type { z } from 'zod';
import { findAccount, findClaimant } from '../../accounts/repository.js';
import type { ClientJudge } from '../../admin/clients/clients.js';
import type { Acting } from '../../admin/operation/authority.js';
import { parseInput } from '../../admin/operation/inputs.js';
import type { Listed } from '../../admin/operation/paging.js';
import { refusalText } from '../../admin/operation/refusal-text.js';
import { clientJudge } from '../../oidc/clients/client-judge.js';
import { SetupError } from '../../outcomes/errors.js';
import type { Outcome } from '../../outcomes/outcome.js';
import { type ConfigOption, withCore } from '../deployment/with-core.js';

export interface Options extends ConfigOption {
  json?: boolean;
}

export interface ListOptions extends Options {
  limit: string;
  cursor?: string;
  search?: string;
}

/** A refusal ends the command with its text on standard error, and the status 1. */
export function must<Value extends object>(outcome: Outcome<Value>): Value {
  if (!outcome.ok) throw new SetupError(refusalText(outcome));
  return outcome;
}

export function parsed<Input>(schema: z.ZodType<Input>, value: object): Input {
  const given = Object.entries(value).filter(([, field]) => field !== undefined);
  return must(parseInput(schema, Object.fromEntries(given))).input;
}

/** Prints the answer: with `--json` just as the API gives it, and otherwise as `text` words it. */
export function asOperator<Value extends object>(
  options: Options,
  command: (acting: Acting, judge: ClientJudge) => Promise<Outcome<Value>>,
  text: (value: Value) => string,
): Promise<void> {
  return withCore(options, async (core, { provider }) => {
    const acting: Acting = { core, authority: { kind: 'operator' } };
    const value = must(await command(acting, clientJudge(provider)));
    console.log(options.json ? JSON.stringify({ ...value, ok: undefined }, null, 2) : text(value));
  });
}

/** By ID first, since anyone can choose a login that looks like another person's ID. */
export async function accountId({ core }: Acting, user: string): Promise<string> {
  const account = (await findAccount(core, user)) ?? (await findClaimant(core, user)).account;
  if (!account) throw new SetupError(`No account has the login or ID ${user}.`);
  return account.id;
}

function cellOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(cellOf).join(', ');
  const text = typeof value === 'object' ? JSON.stringify(value) : String(value ?? '');
  // Imported and self-registered text must not be able to steer the terminal.
  return text.replace(/\p{Cc}/gu, '\ufffd');
}

function columns(rows: unknown[][]): string {
  const cells = rows.map((row) => row.map(cellOf));
  const width = (index: number): number => Math.max(...cells.map((row) => row[index]?.length ?? 0));
  const widths = cells[0]?.map((_, index) => width(index)) ?? [];
  const line = (row: string[]): string =>
    row.map((cell, index) => cell.padEnd(widths[index] ?? 0)).join('  ');
  return cells.map((row) => line(row).trimEnd()).join('\n');
}

export function fields(value: object): string {
  return columns(Object.entries(value).filter(([name, v]) => name !== 'ok' && v !== undefined));
}

export function table<Item>(...names: (keyof Item)[]): (page: Listed<Item>) => string {
  return ({ items, next }) => {
    if (items.length === 0) return 'None.';
    const rows = columns([names, ...items.map((item) => names.map((name) => item[name]))]);
    return next === null ? rows : `${rows}\n\nThere are more: add --cursor=${next}`;
  };
}

import { pipeline } from 'node:stream/promises';
import type { Lookup } from '../../accounts/repository.js';
import { findAccount, findClaimant } from '../../accounts/repository.js';
import type { Operation } from '../../admin/operation/operation.js';
import { isCsv } from '../../admin/operation/operation.js';
import { parseInput } from '../../admin/operation/parse-input.js';
import { refusalText } from '../../admin/operation/refusal-text.js';
import type { Call } from '../../admin/operation/rights.js';
import { OPERATIONS } from '../../admin/operations.js';
import { SetupError } from '../../outcomes/errors.js';
import type { Outcome } from '../../outcomes/outcome.js';
import { answerText } from './answer-text.js';
import type { Typed } from './given-input.js';
import { givenInput } from './given-input.js';

/** A refusal ends the command with its text on standard error, and the status 1. */
function must(outcome: Outcome<object>): object {
  if (!outcome.ok) throw new SetupError(refusalText(outcome));
  const { ok: _ok, ...value } = outcome;
  return value;
}

/** By ID first, since anyone can choose a login that looks like another person's ID. */
async function accountId(core: Lookup, user: string): Promise<string> {
  const account = (await findAccount(core, user)) ?? (await findClaimant(core, user)).account;
  if (!account) throw new SetupError(`No account has the login or ID ${user}.`);
  return account.id;
}

function withoutNulls(fields: object): object {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null));
}

/** Runs it as the operator. With `--json` the answer is printed just as the API gives it. */
export async function runOperation(operation: Operation, typed: Typed): Promise<void> {
  const { args, options } = typed;
  const base = OPERATIONS.find(({ name }) => name === operation.command.startsFrom);
  const given = await givenInput(operation, typed);
  // A slip is told before any store is opened, or made.
  if (!base) must(parseInput(operation.input, withoutNulls(given)));

  // It brings the provider with it, which `--help` does not wait for.
  const { withCore } = await import('../deployment/with-core.js');
  await withCore(options, async (core) => {
    const id =
      args.user === undefined ? (args.id ?? args.client) : await accountId(core, args.user);
    const { slug, group } = args;
    const call: Call = { acting: { core, authority: { kind: 'operator' } }, slug, id, group };
    const input = withoutNulls({ ...(base && must(await base.run(call))), ...given });
    const answer = must(await operation.run(call, input));
    if (isCsv(answer)) return pipeline(answer.csv, process.stdout, { end: false });
    console.log(
      options.json ? JSON.stringify(answer, null, 2) : answerText(operation, answer, input),
    );
  });
}

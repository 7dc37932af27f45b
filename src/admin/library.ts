import { RefusedError } from '../outcomes/errors.js';
import type { Acting } from './operation/authority.js';
import type { Named } from './operation/operation.js';
import { refusedError } from './operation/refusal-text.js';
import { type NAMED_OPERATIONS, OPERATIONS } from './operations.js';

type Method<Declared> =
  Declared extends Named<string, infer Fields, infer Answer>
    ? object extends Fields
      ? (fields?: Fields) => Promise<Answer>
      : (fields: Fields) => Promise<Answer>
    : never;

/**
 * The operations of the admin API, by their `operationId`. Each takes one object, with the fields of
 * the path beside those of the body or query, and gives the same answer. A refusal rejects with
 * {@link RefusedError}.
 */
export type Admin = {
  readonly [Declared in (typeof NAMED_OPERATIONS)[number] as Declared['name']]: Method<Declared>;
};

/** What the path of an operation has, and its field here. A group's `name` is often in the body too. */
const IN_PATH = { slug: ':slug', id: ':id', group: ':name' };

export async function callOperation(
  acting: Acting,
  name: string,
  fields: object = {},
): Promise<object> {
  const operation = OPERATIONS.find((known) => known.name === name);
  if (!operation) throw new TypeError(`admin: there is no operation ${name}`);
  const input: Record<string, unknown> = { ...fields };
  const path: Record<string, string> = {};
  for (const [field, placeholder] of Object.entries(IN_PATH)) {
    if (!operation.path.includes(placeholder)) continue;
    const value = input[field];
    if (typeof value !== 'string') throw new RefusedError('invalid', `${field}: give it as text`);
    path[field] = value;
    delete input[field];
  }
  const outcome = await operation.run({ acting, ...path }, input);
  if (!outcome.ok) throw refusedError(outcome);
  const { ok: _ok, ...answer } = outcome;
  return answer;
}

import { z } from 'zod';
import type { Outcome } from '../../outcomes/outcome.js';
import { refuse } from '../../outcomes/outcome.js';
import type { Acting } from './authority.js';
import type { CommandForm } from './command-form.js';
import type { CsvFile } from './csv.js';
import { parseInput } from './parse-input.js';
import type { Call, Right, Subjects } from './rights.js';
import { openSubject } from './rights.js';

/** The input of an operation that takes none. */
export const NOTHING = z.strictObject({});

type AnswerSchema = z.ZodType | 'csv' | undefined;

type Answer<Schema> =
  Schema extends z.ZodType<infer View extends object>
    ? View
    : Schema extends 'csv'
      ? CsvFile
      : object;

/** What an operation works with, once its right is checked. */
export type Work<On extends keyof Subjects = 'server'> = Acting & Subjects[On] & { id: string };

type Route = `${'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'} /${string}`;

interface Declaration<On extends keyof Subjects, Input, Schema extends AnswerSchema, Given> {
  /** The `operationId` of the OpenAPI document. */
  name: string;
  summary: string;
  right: Right;
  on: On;
  /** It hands out power or cannot be undone, so a person must just have signed in. */
  recent?: true | ((input: Input) => boolean);
  /** A token whose issuer is gone may still do this, as it may any `GET`. */
  lapsedTokenMay?: true;
  /** It is also about someone who has left, and is still under the tenant's suspension. */
  orBarred?: true;
  /** The query of a `GET`, and otherwise the JSON body. */
  input?: z.ZodType<Input, Given>;
  /** Without one the status is 204. */
  answer?: Schema;
  /** The method, and the path under `/admin/api`. */
  route: Route;
  /** The status is 201. */
  creates?: true;
  command: CommandForm<Input, Answer<Schema>>;
  /** The compiler holds it to the schemas that the document shows. */
  perform(work: Work<On>, input: Input): Promise<Outcome<Answer<Schema>>>;
}

/** One thing that an admin can do. The API, its document, the CLI and the console all use this. */
export interface Operation<Result extends object = object> {
  name: string;
  summary: string;
  right: Right;
  input: z.ZodType;
  answer: AnswerSchema;
  method: string;
  path: string;
  status: number;
  command: CommandForm<unknown, object>;
  /** Parses the input, checks the right, and performs it. */
  run(call: Call, input?: unknown): Promise<Outcome<Result>>;
}

/** What only the compiler knows of an operation, from which the library's `Admin` is derived. */
export interface Named<Name extends string, Fields, Result extends object>
  extends Operation<Result> {
  name: Name;
  readonly types?: { fields: Fields; result: Result };
}

/** Any operation with the same answer as this one. */
export type Like<Declared> = Declared extends Operation<infer Result> ? Operation<Result> : never;

type InPath<
  Path,
  Placeholder extends string,
  Field extends string,
> = Path extends `${string}${Placeholder}${string}` ? Record<Field, string> : object;

type FieldsOf<Path, Given> = InPath<Path, ':slug', 'slug'> &
  InPath<Path, ':id', 'id'> &
  InPath<Path, ':name', 'group'> &
  Given;

function tenantIn(input: unknown): string | undefined {
  const tenant: unknown = Reflect.get(Object(input), 'tenant');
  return typeof tenant === 'string' ? tenant : undefined;
}

export function operation<
  On extends keyof Subjects,
  Input,
  const Name extends string,
  const Path extends Route,
  Schema extends AnswerSchema = undefined,
  Given = object,
>(
  declared: Declaration<On, Input, Schema, Given> & { name: Name; route: Path },
): Named<Name, FieldsOf<Path, Given>, Answer<Schema>> {
  const { name, summary, right, on, recent, answer, command } = declared;
  const input = declared.input ?? (NOTHING as z.ZodType<Input>);
  const [method = '', path = ''] = declared.route.split(' ');
  const withContent = declared.creates ? 201 : 200;

  /** Only an operation within a tenant reads the path's, and it never goes without. */
  function slugFor(call: Call, parsed: Input): string | undefined {
    if (on !== 'server' && on !== 'account') return call.slug ?? '';
    return on === 'server' && right === 'admin' ? tenantIn(parsed) : undefined;
  }

  async function run(call: Call, given: unknown = {}): Promise<Outcome<Answer<Schema>>> {
    const parsed = parseInput(input, given);
    if (!parsed.ok) return parsed;
    const { acting, id = '', group } = call;
    const need = recent === true || recent?.(parsed.input) ? 'recent' : 'any';
    const slug = slugFor(call, parsed.input);
    const opened = await openSubject({ acting, slug, id, group }, { ...declared, need });
    if (!opened.ok) return opened;
    const { authority } = acting;
    if (
      authority.kind === 'token' &&
      authority.lapsed &&
      method !== 'GET' &&
      !declared.lapsedTokenMay
    ) {
      return refuse('token-lapsed');
    }
    // `openSubject` has found all that `on` names.
    const work: Work = { ...acting, ...opened, id };
    return declared.perform(work as Work<On>, parsed.input);
  }

  const status = answer ? withContent : 204;
  return { name, summary, right, input, answer, method, path, status, command, run };
}

export function isCsv(answer: object): answer is CsvFile {
  return 'csv' in answer && Symbol.asyncIterator in Object(answer.csv);
}

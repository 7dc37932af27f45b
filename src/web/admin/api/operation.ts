import { z } from 'zod';
import type { ClientJudge } from '../../../admin/clients/clients.js';
import type { Acting } from '../../../admin/operation/authority.js';
import { parseInput } from '../../../admin/operation/inputs.js';
import type { Outcome } from '../../../outcomes/outcome.js';

export const API_PATH = '/admin/api';

/** The input of an operation that takes none. */
export const NOTHING = z.strictObject({});

/** The parameters of the path. One that the path does not have is empty. */
export interface Call {
  acting: Acting;
  judge: ClientJudge;
  slug: string;
  id: string;
}

interface Description {
  /** The method, and the path under `/admin/api`. */
  route: `${'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'} /${string}`;
  summary: string;
  /** Of the query for a `GET`, and otherwise of the JSON body. */
  input: z.ZodType;
  /** Without one the status is 204. */
  answer?: z.ZodType | 'csv';
  creates?: true;
}

/** One row of the table from which both the routes and the OpenAPI document are made. */
export interface Operation extends Description {
  name: string;
  method: string;
  path: string;
  status: number;
  run(call: Call, input: unknown): Promise<Outcome<object>>;
}

type Answer<Schema> =
  Schema extends z.ZodType<infer View extends object>
    ? View
    : Schema extends 'csv'
      ? { csv: AsyncIterable<string> }
      : object;

/** The compiler holds `run` to the schemas that the document shows. */
export function operation<Input, Schema extends Description['answer'] = undefined>(
  name: string,
  description: Omit<Description, 'input' | 'answer'> & {
    input: z.ZodType<Input>;
    answer?: Schema;
  },
  run: (call: Call, input: Input) => Promise<Outcome<Answer<Schema>>>,
): Operation {
  const [method = '', path = ''] = description.route.split(' ');
  const withContent = description.creates ? 201 : 200;
  return {
    ...description,
    name,
    method,
    path,
    status: description.answer ? withContent : 204,
    async run(call, given) {
      const parsed = parseInput(description.input, given);
      return parsed.ok ? run(call, parsed.input) : parsed;
    },
  };
}

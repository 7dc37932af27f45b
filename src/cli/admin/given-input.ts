import { readFile } from 'node:fs/promises';
import { text } from 'node:stream/consumers';
import { z } from 'zod';
import { jsonSchema } from '../../admin/operation/json-schema.js';
import type { Operation } from '../../admin/operation/operation.js';
import { SetupError } from '../../outcomes/errors.js';
import type { ConfigOption } from '../deployment/with-core.js';
import { fieldFlags } from './flags.js';

type Fields = Record<string, unknown>;

/** What was typed: the arguments by their names in `usage`, and the flags as commander has them. */
export interface Typed {
  args: Record<string, string | undefined>;
  options: Fields & ConfigOption;
}

async function readSecret(field: string): Promise<string> {
  if (process.stdin.isTTY) {
    throw new SetupError(`--${field}-stdin: pipe the ${field} in, since a terminal would show it`);
  }
  return (await text(process.stdin)).replace(/\r?\n$/, '');
}

async function readFields(flag: string, path: string): Promise<Fields> {
  try {
    return z.looseObject({}).parse(JSON.parse(await readFile(path, 'utf8')));
  } catch {
    throw new SetupError(`--${flag}: ${path} is not a readable file with one JSON object`);
  }
}

function setField(fields: Fields, [name = '', inner]: string[], value: unknown): void {
  if (value === undefined) return;
  fields[name] = inner === undefined ? value : { ...Object(fields[name]), [inner]: value };
}

/** The fields of the input that the command line gives. */
export async function givenInput(operation: Operation, { args, options }: Typed): Promise<Fields> {
  const { shorthands = {}, fromStdin, fromFile, defaults } = operation.command;
  const file = fromFile && options[fromFile];
  const fields =
    fromFile && typeof file === 'string' && file ? await readFields(fromFile, file) : {};

  for (const name of Object.keys(jsonSchema(operation.input).properties ?? {})) {
    setField(fields, [name], args[name]);
  }
  for (const { option, path } of fieldFlags(operation)) {
    setField(fields, path, options[option.attributeName()]);
  }
  for (const [name, { sets }] of Object.entries(shorthands)) {
    if (options[name]) Object.assign(fields, sets);
  }
  if (fromStdin && options[`${fromStdin}Stdin`]) fields[fromStdin] = await readSecret(fromStdin);
  return { ...defaults?.(fields), ...fields };
}

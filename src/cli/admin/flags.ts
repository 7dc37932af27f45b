import { Option } from 'commander';
import type { JsonSchema } from '../../admin/operation/json-schema.js';
import { jsonSchema } from '../../admin/operation/json-schema.js';
import type { Operation } from '../../admin/operation/operation.js';

/** A flag that fills one field of an operation's input. */
export interface FieldFlag {
  option: Option;
  /** The field, or an object's name and then its field. */
  path: string[];
}

export function argumentNames({ command }: Operation): string[] {
  return [...command.usage.matchAll(/[<[](\w+)/g)].map(([, name = '']) => name);
}

/** Help reads as a list, so its lines start in lower case. */
export function asHelp(sentence: string): string {
  return sentence.replace(/^[A-Z](?=[a-z ])/, (letter) => letter.toLowerCase());
}

function helpFor({ description, enum: choices, type }: JsonSchema): string {
  const listed = choices && choices.length <= 6 && choices.join(', ');
  const parts = [description && asHelp(description), listed, type === 'array' && 'may be repeated'];
  return parts.filter(Boolean).join('; ');
}

function optionFor(name: string, schema: JsonSchema): Option {
  if (schema.type === 'boolean') return new Option(`--${name}`, helpFor(schema));
  const option = new Option(`--${name} <${name.split('-').at(-1)}>`, helpFor(schema));
  if (schema.type === 'array')
    option.argParser((value, earlier: string[] = []) => [...earlier, value]);
  if (schema.type === 'number' || schema.type === 'integer')
    option.argParser((text) => Number(text));
  return schema.default === undefined ? option : option.default(schema.default);
}

function flagName(field: string, { type }: JsonSchema): string {
  const name = field.replace(/_|(?=[A-Z])/g, '-').toLowerCase();
  return type === 'array' ? name.replace(/s$/, '') : name;
}

export function fieldFlags(operation: Operation): FieldFlag[] {
  const { flags = {}, fromStdin } = operation.command;
  const elsewhere = [...argumentNames(operation), fromStdin];

  function flagsIn({ properties = {}, required }: JsonSchema, above: string[]): FieldFlag[] {
    return Object.entries(properties).flatMap(([field, schema]) => {
      if (typeof schema !== 'object' || elsewhere.includes(field)) return [];
      const path = [...above, field];
      if (schema.type === 'object') return flagsIn(schema, path);
      const name = flags[field] ?? flagName(field, schema);
      const mandatory = above.length === 0 && required?.includes(field) === true;
      return name ? [{ path, option: optionFor(name, schema).makeOptionMandatory(mandatory) }] : [];
    });
  }
  return flagsIn(jsonSchema(operation.input), []);
}

/** All the flags of an operation's command. */
export function optionsOf(operation: Operation): Option[] {
  const { chosenBy, irreversible, shorthands = {}, fromStdin, fromFile } = operation.command;
  const options = fieldFlags(operation).map(({ option }) => option);
  const add = (flags: string, help: string): Option => {
    const option = new Option(flags, asHelp(help));
    options.push(option);
    return option;
  };
  for (const [name, { description }] of Object.entries(shorthands)) add(`--${name}`, description);
  if (fromStdin) add(`--${fromStdin}-stdin`, `read the ${fromStdin} from standard input`);
  if (fromFile) add(`--${fromFile} <file>`, 'any fields, as JSON; null unsets one, and flags win');
  if (chosenBy)
    add(`--${chosenBy}`, operation.summary).conflicts(operation.answer === 'csv' ? 'json' : []);
  if (irreversible) add('--yes', 'it cannot be undone').makeOptionMandatory();
  add('--json', 'print JSON');
  return options;
}

import { z } from 'zod';
import { SetupError } from '../../outcomes/errors.js';
import { serverSchema } from './schema.js';

const PREFIX = 'OIDC_PASSKEYS_';

export interface Setting {
  /** As the file has it: `policy.level`. */
  name: string;
  /** `OIDC_PASSKEYS_POLICY_LEVEL` */
  variable: string;
  schema: z.core.$ZodType;
}

function unwrapped(schema: z.core.$ZodType): z.core.$ZodType {
  const wraps =
    schema instanceof z.ZodOptional ||
    schema instanceof z.ZodDefault ||
    schema instanceof z.ZodPrefault;
  return wraps ? unwrapped(schema.unwrap()) : schema;
}

function settingsIn(wrapped: z.core.$ZodType, path: string[]): Setting[] {
  const schema = unwrapped(wrapped);
  if (schema instanceof z.ZodObject) {
    return Object.entries(schema.shape).flatMap(([key, part]) => settingsIn(part, [...path, key]));
  }
  const words = path.join('_').replace(/[A-Z]/g, '_$&');
  return [{ name: path.join('.'), variable: PREFIX + words.toUpperCase(), schema }];
}

export const SETTINGS: readonly Setting[] = settingsIn(serverSchema, []);

/** Text that does not fit is passed on, so that the schema says what is wrong with it. */
function fromText({ name, variable, schema }: Setting, text: string): unknown {
  if (schema instanceof z.ZodNumber || schema instanceof z.ZodUnion) {
    return /^-?\d+$/.test(text) ? Number(text) : text;
  }
  if (schema instanceof z.ZodBoolean) return /^(true|false)$/.test(text) ? text === 'true' : text;
  if (schema instanceof z.ZodArray && !(schema.element instanceof z.ZodObject)) {
    return text.split(',').map((item) => item.trim());
  }
  if (!(schema instanceof z.ZodArray || schema instanceof z.ZodRecord)) return text;
  try {
    return JSON.parse(text);
  } catch {
    throw new SetupError(`${name}: write it as JSON (${variable})`);
  }
}

/** Kubernetes makes these for every Service whose name starts with `oidc-passkeys`. */
function isServiceLink(variable: string, text: string): boolean {
  return /_(SERVICE_(HOST|PORT)|PORT_\d+_TCP)/.test(variable) || text.startsWith('tcp://');
}

/** An empty variable counts as unset. A misspelt one is refused, as it may be a policy. */
export function settingsInEnvironment(environment: NodeJS.ProcessEnv): Map<Setting, unknown> {
  const found = new Map<Setting, unknown>();
  for (const [variable, text] of Object.entries(environment)) {
    if (!variable.startsWith(PREFIX) || !text) continue;
    if (variable === `${PREFIX}CONFIG` || isServiceLink(variable, text)) continue;
    const setting = SETTINGS.find((known) => known.variable === variable);
    if (!setting) {
      throw new SetupError(
        `${variable}: there is no such setting; check its spelling, or unset it`,
      );
    }
    found.set(setting, fromText(setting, text));
  }
  return found;
}

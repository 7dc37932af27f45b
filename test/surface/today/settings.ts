import { z } from 'zod';
import { createPasskeys, SetupError } from '../../../dist/index.js';
// The build lists its settings nowhere, so this file alone reads the source.
import { SETTINGS } from '../../../src/server/settings/environment.js';
import { serverSchema } from '../../../src/server/settings/schema.js';
import { inputFacts } from './fields.js';

export function settingFacts(): string[] {
  return inputFacts('file', z.toJSONSchema(serverSchema, { io: 'input' }));
}

export function variableFacts(): string[] {
  return SETTINGS.map(({ name, variable }) => `${variable} sets ${name}`);
}

/** The options that are no setting of the server. */
const IN_CODE_ONLY = [
  'secrets',
  'directory',
  'login',
  'mail.send',
  'requiredLevel',
  'tenantsOf',
  'logger',
  'clock',
];

/** Never opened: each attempt is refused for the one value that no option takes. */
const REQUIRED = {
  issuer: 'https://id.example.com',
  store: { documents() {}, spend() {} },
  secrets: ['s'.repeat(32)],
};

async function refusalOf(name: string): Promise<string> {
  const option = name.split('.').reduceRight((value, key) => ({ [key]: value }), Symbol());
  const error = await createPasskeys({ ...REQUIRED, ...option }).catch((thrown) => thrown);
  if (!(error instanceof SetupError)) throw new Error(`${name} took a symbol`, { cause: error });
  return error.message;
}

/** An option exists if it is refused for its value, and not as a name that nobody knows. */
export async function optionFacts(): Promise<string[]> {
  const unknown = (await refusalOf('nonsense')).replace('nonsense', '');
  const facts = [];
  for (const name of [...SETTINGS.map((setting) => setting.name), ...IN_CODE_ONLY]) {
    const refusal = await refusalOf(name);
    if (refusal.startsWith(`${name}:`) && refusal !== name + unknown) facts.push(name);
  }
  return facts;
}

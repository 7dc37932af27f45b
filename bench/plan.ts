import { Command, InvalidArgumentError, Option } from 'commander';
import { JOURNEY_NAMES, type JourneyName } from './driver/journeys.js';
import { STORES, type StoreName } from './subjects/database.js';

export const KEYCLOAK_WARM_UP = 30_000;

export interface Plan {
  store: StoreName[];
  journey: JourneyName[];
  concurrency: number;
  accounts: number;
  warmUp: number;
  rounds: number;
  signIns: number;
  starts: number;
  keycloak?: boolean;
  keycloakWarmUp: number;
  manyAccounts?: number;
  soak?: number;
  profile?: string;
  pause?: boolean;
  out?: string;
}

function count(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Use a whole number above 0.');
  return Number(text);
}

export function readPlan(): Plan {
  const stores = Object.keys(STORES);
  const command = new Command('npm run bench --')
    .description('Measures whole sign-ins on the built server, beside the bare provider')
    .addOption(new Option('--store <names...>', 'the stores').choices(stores).default(stores))
    .addOption(
      new Option('--journey <names...>', 'the journeys')
        .choices(JOURNEY_NAMES)
        .default(JOURNEY_NAMES)
        .conflicts(['manyAccounts', 'soak']),
    )
    .option('--concurrency <count>', 'journeys at a time', count, 16)
    .option('--accounts <count>', 'accounts of each kind', count, 1000)
    .option('--warm-up <count>', 'passkey sign-ins before the first round', count, 10_000)
    .option('--rounds <count>', 'rounds for each server, taken in turn', count, 11)
    .option('--sign-ins <count>', 'sign-ins in a round', count, 500)
    .option('--starts <count>', 'starts that are timed', count, 3)
    .option('--keycloak', 'measure Keycloak on PostgreSQL too, beside the MongoDB servers')
    .option('--keycloak-warm-up <count>', "Keycloak's own warm-up", count, KEYCLOAK_WARM_UP)
    .addOption(
      new Option('--many-accounts <count>', 'instead, compare this many accounts with --accounts')
        .argParser(count)
        .conflicts(['keycloak', 'soak']),
    )
    .addOption(
      new Option('--soak <count>', 'instead, watch memory over this many sign-ins')
        .argParser(count)
        .conflicts('keycloak'),
    )
    .option('--profile <folder>', 'write CPU profiles of the Node servers, which slows them')
    .option('--pause', 'wait for Enter once accounts are made and Keycloak is warm')
    .option('--out <file>', 'append each round to this file, as a line of JSON');
  const plan = command.parse().opts<Plan>();
  if (process.platform !== 'linux') command.error('error: CPU time is read from /proc: use Linux');
  if (Math.min(plan.accounts, plan.manyAccounts ?? plan.accounts) < plan.concurrency) {
    command.error('error: give at least as many accounts as --concurrency');
  }
  if (plan.keycloak && !plan.store.includes('mongodb')) {
    command.error('error: --keycloak is compared with MongoDB, so --store must include mongodb');
  }
  return plan;
}

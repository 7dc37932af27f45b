import { accountDocuments } from '../../accounts/repository.js';
import type { Core } from '../../core/core.js';
import { overdueAdvice } from '../../factors/webauthn/metadata.js';
import { listSigningKeys, SIGNING_KEYS } from '../../oidc/tokens/signing-keys.js';
import { SetupError } from '../../outcomes/errors.js';
import { coreOf } from '../../plugin/core-of.js';
import { isLocalhost } from '../../settings/settings.js';
import { openStore } from '../../store/opening/open-store.js';
import type { Store, StoreReport } from '../../store/store.js';
import { mountWithoutListening } from '../provider/create-provider.js';
import type { ServerSettings } from '../settings/load.js';
import { type Finding, fail, ok, warn } from './finding.js';

const SAMPLE = 200;

/** A `SetupError` starts with the name of its setting. */
export function failureOf(error: unknown): Finding {
  if (!(error instanceof SetupError)) throw error;
  const [name = '', ...rest] = error.message.split(': ');
  return fail(name === 'store' ? 'database' : name, rest.join(': '));
}

function checkDatabase({ engine, version, replicated }: StoreReport, issuer: string): Finding {
  if (engine === 'sqlite') return ok('database', `SQLite ${version}, for one machine`);
  // A managed service replicates where PostgreSQL cannot see it, so having no standby is no warning.
  if (engine === 'postgres') {
    return ok('database', `PostgreSQL ${version}${replicated ? ', replicated' : ''}`);
  }
  if (replicated) return ok('database', `MongoDB ${version}, replicated`);
  return isLocalhost(new URL(issuer).hostname)
    ? ok('database', `MongoDB ${version}, standalone`)
    : warn(
        'database',
        `MongoDB ${version} is standalone; use a replica set to outlive its failure`,
      );
}

function checkIndexes({ missingIndexes: missing }: StoreReport): Finding {
  if (missing.length === 0) return ok('indexes', 'all are there');
  return fail('indexes', `missing: ${missing.join(', ')}; restore them, or export and import anew`);
}

async function checkRpId(core: Pick<Core, 'settings' | 'store'>): Promise<Finding> {
  const { rpId, origin } = core.settings;
  const { items } = await accountDocuments(core).list({ limit: SAMPLE });
  const stranded = items.flatMap(({ data }) => data.keys).find((key) => key.rpId !== rpId);
  if (!stranded) return ok('rpId', `${rpId} fits ${origin}`);
  return warn(
    'rpId',
    `some keys were made for ${stranded.rpId}, not ${rpId}; set it back, or their owners must add new ones`,
  );
}

async function checkSecret(core: Core): Promise<Finding> {
  const keys = await listSigningKeys(core);
  if (keys.length === 0) return ok('secret', 'the store has no signing keys yet');
  return keys.every(({ sealed }) => core.keyring.isCurrent(SIGNING_KEYS, sealed))
    ? ok('secret', 'it opens the signing keys')
    : warn('secret', 'an older one is still needed; run `keys reseal` before you drop it');
}

function checkMetadata({ settings, trust, clock }: Core): Finding[] {
  if (!trust || !settings.attestation.metadata) return [];
  const advice = overdueAdvice(trust, clock());
  if (advice) return [warn('attestation.metadata', advice)];
  const { nextUpdate } = trust;
  const due = nextUpdate
    ? `a newer file is due by ${nextUpdate}`
    : 'it names no date for an update';
  return [ok('attestation.metadata', due)];
}

async function checkPlugin(settings: ServerSettings, store: Store): Promise<Finding[]> {
  const { passkeys } = await mountWithoutListening(settings, store);
  const core = coreOf(passkeys);
  const clients = ok('clients', `${settings.clients.length} in the settings, all valid`);
  const findings = [
    await checkRpId(core),
    await checkSecret(core),
    clients,
    ...checkMetadata(core),
  ];
  await passkeys.close();
  return findings;
}

/** `offset` is how far the clock of a database server is ahead of ours. */
export async function checkStoredData(
  settings: ServerSettings,
): Promise<{ findings: Finding[]; offset?: number }> {
  let store: Store | undefined;
  try {
    store = await openStore(settings.store);
    const report = await store.inspect();
    const offset = report.engine === 'sqlite' ? undefined : report.time - Date.now();
    const findings = [
      checkDatabase(report, settings.plugin.issuer),
      checkIndexes(report),
      ...(await checkPlugin(settings, store).catch((error) => [failureOf(error)])),
    ];
    return { findings, offset };
  } catch (error) {
    return { findings: [failureOf(error)] };
  } finally {
    await store?.close();
  }
}

import type { MountedCore } from '../../core/apps.js';
import { withCaller } from '../../core/core.js';
import { coreOf } from '../../plugin/core-of.js';
import { mountWithoutListening } from '../../server/provider/create-provider.js';
import { loadSettings, localIssuer, type ServerSettings } from '../../server/settings/load.js';
import { nowAndThen } from '../../store/engine/progress.js';
import { openStore } from '../../store/opening/open-store.js';

/** Every command's options have `config`, wherever `--config` stood on the line. */
export interface ConfigOption {
  config?: string;
}

/** With no settings at all, a command works on the data of the demo. */
export function commandSettings({ config }: ConfigOption): Promise<ServerSettings> {
  return loadSettings(config, (written) =>
    config || written.store ? {} : { issuer: localIssuer(written) },
  );
}

/** Runs a command on the server's store, as the operator. A wrong secret stops it beforehand. */
export async function withCore<Result>(
  options: ConfigOption,
  command: (core: MountedCore, settings: ServerSettings) => Promise<Result>,
): Promise<Result> {
  const settings = await commandSettings(options);
  const store = await openStore(settings.store, {
    // Standard output may be an export, or JSON for a program.
    onProgress: nowAndThen(({ collection, done, total }) =>
      console.error(`Migrating ${collection}: ${done} of ${total}`),
    ),
  });
  try {
    const { passkeys } = await mountWithoutListening(settings, store);
    const core = withCaller(coreOf(passkeys), { actor: 'cli' });
    return await command(core, settings).finally(() => passkeys.close());
  } finally {
    await store.close();
  }
}

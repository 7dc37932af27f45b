import type { Core } from '../../core/core.js';
import { listSigningKeys, rotateSigningKeys } from '../../oidc/tokens/signing-keys.js';
import { SetupError } from '../../outcomes/errors.js';
import { DAY, MINUTE, SECOND } from '../../runtime/clock.js';
import { resealAll } from '../../server/reseal.js';
import { type ConfigOption, withCore } from '../deployment/with-core.js';

interface Options extends ConfigOption {
  json?: boolean;
}

const dateOf = (time: number): string => new Date(time).toISOString();

async function printKeys(core: Core, { json }: Options): Promise<void> {
  const keys = (await listSigningKeys(core)).map(({ kid, state, signsFrom, publishedUntil }) => ({
    kid,
    state,
    signsFrom: dateOf(signsFrom),
    publishedUntil: publishedUntil === undefined ? undefined : dateOf(publishedUntil),
  }));
  if (json) return console.log(JSON.stringify(keys, null, 2));
  if (keys.length === 0) console.log('No keys yet. The server makes one at its first start.');
  for (const { kid, state, signsFrom, publishedUntil } of keys) {
    const until = publishedUntil ? `, published until ${publishedUntil}` : '';
    console.log(`${kid}  ${state.padEnd(7)}  from ${signsFrom}${until}`);
  }
}

export function list(options: Options): Promise<void> {
  return withCore(options, (core) => printKeys(core, options));
}

export function rotate(options: Options & { after: number; revoke?: boolean }): Promise<void> {
  return withCore(options, async (core, { lifetimes }) => {
    // An app signs out with its ID token as a hint, long after that token has expired.
    const keepOld = lifetimes.idTokenSeconds * SECOND + lifetimes.sessionDays * DAY;
    const delay = Math.round(options.after * MINUTE);
    await rotateSigningKeys(core, options.revoke ? { delay: 0, keepOld: 0 } : { delay, keepOld });
    await printKeys(core, options);
  });
}

export function reseal(options: Options): Promise<void> {
  return withCore(options, async (core) => {
    const report = await resealAll(core);
    const { signingKeys, totpSecrets, clientSecrets, unreadable } = report;
    console.log(
      options.json
        ? JSON.stringify(report, null, 2)
        : `Resealed signing keys: ${signingKeys}, authenticator apps: ${totpSecrets}, client secrets: ${clientSecrets}`,
    );
    if (unreadable.length > 0) {
      throw new SetupError(
        `secret: none of those given opens ${unreadable.length} of the stored secrets, such as that of ` +
          `${unreadable[0]}; add the older secret to OIDC_PASSKEYS_SECRET and run this again`,
      );
    }
    if (!options.json) console.log('Everything now opens with the first secret alone.');
  });
}

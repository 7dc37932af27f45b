import { link, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { SetupError } from '../../outcomes/errors.js';
import { systemCode } from '../../runtime/system-code.js';
import { randomToken } from '../../secrets/tokens.js';

/** The file appears whole or not at all, and a link never replaces another process's file. */
async function create(dataDir: string, path: string): Promise<void> {
  await mkdir(dataDir, { recursive: true, mode: 0o700 });
  const draft = `${path}.${randomToken(6)}`;
  await writeFile(draft, `${randomToken()}\n`, { mode: 0o600, flush: true });
  try {
    await link(draft, path);
  } catch (error) {
    if (systemCode(error) !== 'EEXIST') throw error;
  } finally {
    await rm(draft);
  }
}

async function readOrCreate(dataDir: string, path: string): Promise<string> {
  try {
    return await readFile(path, 'utf8');
  } catch (error) {
    if (systemCode(error) !== 'ENOENT') throw error;
    await create(dataDir, path);
    return readFile(path, 'utf8');
  }
}

/** The secret of a localhost issuer that was given none. */
export async function generatedSecret(dataDir: string): Promise<string> {
  const path = join(dataDir, 'secret');
  const text = await readOrCreate(dataDir, path).catch((error) => {
    throw new SetupError(
      `dataDir: cannot keep the secret in ${dataDir} (${systemCode(error)}); ` +
        'use a folder that this user can write to',
    );
  });
  if (text.trim().length >= 32) return text.trim();
  throw new SetupError(`secret: ${path} is damaged; restore it, or set OIDC_PASSKEYS_SECRET`);
}

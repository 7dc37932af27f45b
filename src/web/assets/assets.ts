import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { promisify } from 'node:util';
import { brotliCompress, constants, gzip } from 'node:zlib';
import type { Context } from 'koa';
import { SetupError } from '../../outcomes/errors.js';
import { digest } from '../../secrets/tokens.js';
import type { Settings } from '../../settings/settings.js';
import { brandStyles } from './brand-color.js';

export const ASSET_PATH = '/passkeys/assets';

const BUILT = ['page.js', 'strength.js', 'style.css', 'admin.css', 'icon.svg'];
const IMAGE_TYPES = ['.svg', '.png', '.jpg', '.jpeg', '.webp', '.gif', '.avif'];

const COMPRESSORS = {
  br: (bytes: Buffer) =>
    promisify(brotliCompress)(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 9 } }),
  gzip: (bytes: Buffer) => promisify(gzip)(bytes),
};

interface Asset {
  type: string;
  bytes: Buffer;
  version: string;
  br?: Promise<Buffer>;
  gzip?: Promise<Buffer>;
}

/** Scripts, styles and the logo. Each is read and compressed once, when it is first wanted. */
export interface Assets {
  hasLogo: boolean;
  /** Under our pages' base, with its version. */
  path(name: string): string;
  /** False when there is no such asset. */
  serve(ctx: Context, name: string): Promise<boolean>;
}

function assetOf(type: string, bytes: Buffer): Asset {
  return { type, bytes, version: digest(bytes.toString('latin1')).slice(0, 10) };
}

function readLogo(path: string): Asset {
  const type = extname(path).toLowerCase();
  if (!IMAGE_TYPES.includes(type)) {
    throw new SetupError(`branding.logo: give the path of a ${IMAGE_TYPES.join(', ')} file`);
  }
  try {
    return assetOf(type, readFileSync(path));
  } catch {
    throw new SetupError(`branding.logo: cannot read ${path}; give the path of a local file`);
  }
}

export function createAssets({ branding }: Settings): Assets {
  const loaded = new Map<string, Asset>();
  if (branding.logo) loaded.set('logo', readLogo(branding.logo));

  function find(name: string): Asset | undefined {
    if (!loaded.has(name) && BUILT.includes(name)) {
      const built = readFileSync(new URL(`../../../dist/assets/${name}`, import.meta.url));
      const brand = name === 'style.css' && branding.color ? brandStyles(branding.color) : '';
      loaded.set(name, assetOf(extname(name), Buffer.concat([built, Buffer.from(brand)])));
    }
    return loaded.get(name);
  }

  return {
    hasLogo: loaded.has('logo'),
    path: (name) => `${ASSET_PATH}/${name}?v=${find(name)?.version}`,
    async serve(ctx, name) {
      const asset = find(name);
      if (!asset) return false;
      // During an upgrade another node may have named a version that this one does not have.
      const current = ctx.query.v === asset.version;
      ctx.set({
        'Cache-Control': current ? 'public, max-age=31536000, immutable' : 'no-cache',
        'Content-Security-Policy': "default-src 'none'; style-src 'unsafe-inline'",
        'X-Content-Type-Options': 'nosniff',
        Vary: 'Accept-Encoding',
      });
      ctx.type = asset.type;
      const encoding = (['br', 'gzip'] as const).find((kind) => ctx.acceptsEncodings(kind));
      if (encoding) {
        asset[encoding] ??= COMPRESSORS[encoding](asset.bytes);
        ctx.set('Content-Encoding', encoding);
      }
      ctx.body = encoding ? await asset[encoding] : asset.bytes;
      return true;
    },
  };
}

import type { Core } from '../../core/core.js';
import { signInPath } from '../../oidc/authorization/interactions.js';
import { firstLocale } from '../../text/locales.js';
import { translator } from '../../text/translator.js';
import type { Assets } from '../assets/assets.js';
import { csrfToken } from '../page/csrf.js';

export function passkeyButton(
  core: Pick<Core, 'keyring' | 'templates'>,
  assets: Assets,
  base: string,
  uid: string,
  locale = 'en',
): string {
  return core.templates('passkey-button', {
    ...translator(firstLocale(locale.split(' '))),
    base,
    path: signInPath(encodeURIComponent(uid)),
    csrf: csrfToken(core, uid),
    asset: (name: string) => base + assets.path(name),
  });
}

import type { Core } from '../../core/core.js';
import { signInPath } from '../../oidc/authorization/interactions.js';
import { firstLocale } from '../../text/locales.js';
import { translator } from '../../text/translator.js';
import type { Assets } from '../assets/assets.js';
import { csrfToken } from '../page/csrf.js';

export function passkeyButton(
  core: Pick<Core, 'settings' | 'keyring' | 'templates'>,
  assets: Assets,
  uid: string,
  locale = 'en',
): string {
  return core.templates('passkey-button', {
    ...translator(firstLocale(locale.split(' '))),
    base: core.settings.basePath,
    path: signInPath(encodeURIComponent(uid)),
    csrf: csrfToken(core, uid),
    asset: assets.url,
  });
}

import type { Admin } from '../admin/library.js';
import type { Authority } from '../admin/operation/authority.js';
import type { MountedCore } from '../core/apps.js';
import { type Core, withCaller } from '../core/core.js';
import { SetupError } from '../outcomes/errors.js';
import type { Passkeys } from './passkeys.js';

// What the command line does for the ready server. Each part is loaded when it is first called.

/** For the event log. */
const BY_HOST = { actor: 'the host' };

function adminAs(mounted: (method: string) => MountedCore, authority: Authority): Admin {
  const call = (name: string) => async (fields?: object) => {
    const acting = { core: withCaller(mounted(`admin.${name}`), BY_HOST), authority };
    return (await import('../admin/library.js')).callOperation(acting, name, fields);
  };
  // `await` and `JSON.stringify` look for these two on any object.
  const get = (_target: object, name: string | symbol): unknown =>
    typeof name === 'string' && name !== 'then' && name !== 'toJSON' ? call(name) : undefined;
  return new Proxy(Object.create(null), { get });
}

export function libraryOf(
  core: Core,
  mountedCore: () => MountedCore | undefined,
): Pick<Passkeys, 'admin' | 'adminOf' | 'importFactors' | 'forget'> {
  function mounted(method: string): MountedCore {
    const found = mountedCore();
    if (found) return found;
    throw new SetupError(`${method}: call \`passkeys.mount(provider)\` first; it need not listen`);
  }
  return {
    admin: adminAs(mounted, { kind: 'operator' }),
    adminOf: (tenant) => adminAs(mounted, { kind: 'token', tenant: String(tenant ?? '') }),
    async importFactors(id, factors) {
      const { importFactors } = await import('../transfer/host/import-factors.js');
      return importFactors(withCaller(core, BY_HOST), id, factors);
    },
    async forget(id) {
      const { forgetPerson } = await import('../transfer/host/forget.js');
      return forgetPerson(withCaller(mounted('forget'), BY_HOST), id);
    },
  };
}

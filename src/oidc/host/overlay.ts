/**
 * A host's object with some members replaced, and all others as they were. The object itself is
 * not the proxy's target and its methods are bound, so it may be frozen or have private fields.
 */
export function overlay<Host extends object>(host: Host, replaced: Partial<Host>): Host {
  const holder = (name: PropertyKey): object => (Object.hasOwn(replaced, name) ? replaced : host);
  return new Proxy<Host>(Object.create(Object.getPrototypeOf(host)), {
    get(_view, name) {
      const member: unknown = Reflect.get(holder(name), name);
      return typeof member === 'function' && name !== 'constructor' ? member.bind(host) : member;
    },
    set: (_view, name, value) => Reflect.set(host, name, value),
    has: (_view, name) => Reflect.has(holder(name), name),
    ownKeys: () => Reflect.ownKeys(host),
    getOwnPropertyDescriptor(_view, name) {
      const descriptor = Reflect.getOwnPropertyDescriptor(holder(name), name);
      return descriptor && { ...descriptor, configurable: true };
    },
  });
}

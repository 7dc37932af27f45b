// Preloaded in every process of a run with `TEST_PROVIDER`, also those that tests start. It is its
// own resolve hook, which Node loads again on another thread.
import { register } from 'node:module';

const AS_HOOK = '?hook';

if (!import.meta.url.endsWith(AS_HOOK)) register(import.meta.url + AS_HOOK);

export function resolve(name, context, next) {
  return next(name === 'oidc-provider' ? `${name}-${process.env.TEST_PROVIDER}` : name, context);
}

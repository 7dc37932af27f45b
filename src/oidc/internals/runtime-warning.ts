// This runs before the provider is loaded, so it must not import it.

/** The provider warns of Node 20 as it loads, through `console.warn` and in these words. */
export function dropRuntimeWarning(): void {
  const { warn } = console;
  console.warn = (...parts) => {
    if (!String(parts[0]).includes('oidc-provider WARNING: Unsupported runtime')) warn(...parts);
  };
}

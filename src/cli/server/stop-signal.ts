/** Resolves at SIGINT or SIGTERM. Later ones are ignored: npm and a terminal each send their own. */
export function stopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    process.on('SIGINT', resolve).on('SIGTERM', resolve);
  });
}

/** Returns a function that runs tasks with the same key one after the other, and others at once. */
export function takingTurns(): <T>(key: string, task: () => Promise<T>) => Promise<T> {
  const lastInLine = new Map<string, Promise<unknown>>();
  return async (key, task) => {
    const turn = lastInLine.get(key)?.then(task, task) ?? task();
    lastInLine.set(key, turn);
    try {
      return await turn;
    } finally {
      if (lastInLine.get(key) === turn) lastInLine.delete(key);
    }
  };
}

export interface Segment {
  name: string;
  count: number;
  /** In percent of the bar. */
  start: number;
  width: number;
}

/** The parts of one stacked bar, in the order given. */
export function segments(counts: Record<string, number>): Segment[] {
  const total = Object.values(counts).reduce((sum, count) => sum + count, 0);
  const percent = (count: number): number => Number(((100 * count) / (total || 1)).toFixed(2));
  let before = 0;
  return Object.entries(counts).map(([name, count]) => {
    before += count;
    return { name, count, start: percent(before - count), width: percent(count) };
  });
}

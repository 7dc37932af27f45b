/** An expected "no". Its reason is also the key of its text, under `refusal.` in the catalogues. */
export interface Refusal<Reason extends string = string> {
  ok: false;
  reason: Reason;
  /** Values for the placeholders in that text. */
  values?: Record<string, string | number>;
}

export type Outcome<Value extends object, Reason extends string = string> =
  ({ ok: true } & Value) | Refusal<Reason>;

export function refuse<const Reason extends string>(
  reason: Reason,
  values?: Refusal['values'],
): Refusal<Reason> {
  return { ok: false, reason, values };
}

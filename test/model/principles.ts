export const TENANTS_WORD = "A tenant's word counts only in that tenant";
export const RIGHTS_END = 'A right ends with its source';
export const ONE_RULE = 'Every door asks the same rule';
export const TRUE_FIGURE = 'Nobody gets in with less than an admin was shown';

/** A server that refused everything would keep the others. */
export const NOTHING_ELSE = 'What the rules allow works';

export function hold(principle: string, kept: unknown, otherwise: string): asserts kept {
  if (!kept) throw new Error(`${principle}, but ${otherwise}.`);
}

/** The server must do a thing exactly when the model allows it. */
export function agree(
  principle: string,
  { allowed, happened }: { allowed: boolean; happened: boolean },
  thing: string,
) {
  hold(principle, allowed || !happened, `${thing} worked`);
  hold(NOTHING_ELSE, happened || !allowed, `${thing} was refused`);
}

export function holdEqual(principle: string, told: unknown, truth: unknown, subject: string) {
  const [server, model] = [JSON.stringify(told), JSON.stringify(truth)];
  hold(
    principle,
    server === model,
    `the server gives ${server} and the model ${model}, for ${subject}`,
  );
}

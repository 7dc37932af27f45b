import { RefusedError } from '../../outcomes/errors.js';
import type { Refusal } from '../../outcomes/outcome.js';
import { translator } from '../../text/translator.js';

/** For the API and the command line, which speak English. */
export function refusalText({ reason, values }: Refusal): string {
  return translator('en').t(`refusal.${reason}`, values);
}

export function refusedError(refusal: Refusal): RefusedError {
  return new RefusedError(refusal.reason, refusalText(refusal));
}

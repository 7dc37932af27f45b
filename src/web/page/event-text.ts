import type { StoredEvent } from '../../store/store.js';
import type { Translator } from '../../text/translator.js';

/** One line for an event, from the catalogue's `event.` keys. */
export function eventText({ t }: Translator, { type, details }: StoredEvent): string {
  const method = details.method ?? details.bound;
  const kind = method === undefined ? '' : t(`method.${method}`);
  const factor = details.name ? `${kind} (${details.name})` : kind;
  return t(`event.${type}`, { ...details, factor });
}

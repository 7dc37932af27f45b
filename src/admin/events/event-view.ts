import { z } from 'zod';
import type { StoredEvent } from '../../store/store.js';
import { date, dateOf } from '../operation/fields.js';

export const eventView = z.object({
  id: z.string(),
  at: date,
  type: z.string(),
  accountId: z.string().optional(),
  login: z.string().optional(),
  actor: z.string().optional().describe("Who acted, where that is not the account's owner"),
  address: z.string().optional(),
  userAgent: z.string().optional(),
  tenants: z.array(z.string()),
  details: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])),
});

export type EventView = z.output<typeof eventView>;

/** A tenant learns nothing of a member's other tenants, nor which of their apps the member uses. */
export function viewEvent(event: StoredEvent, slug: string | undefined): EventView {
  const view = { ...event, at: dateOf(event.at) };
  if (slug === undefined) return view;
  return { ...view, tenants: [slug], details: event.type === 'app-revoked' ? {} : event.details };
}

import { type Outcome, refuse } from '../../outcomes/outcome.js';
import type { Documents } from '../../store/store.js';
import { type Acting, openTenant } from '../operation/authority.js';

/** Removes a token or an invitation. Another tenant's is refused as `absent`, as a missing one is. */
export async function revoke<Issued extends { tenant?: string }>(
  acting: Acting,
  documents: Documents<Issued>,
  { slug, id }: { slug: string; id: string },
  absent: string,
): Promise<Outcome<{ issued: Issued }>> {
  const opened = await openTenant(acting, slug);
  if (!opened.ok) return opened;
  const issued = (await documents.get(id))?.data;
  if (issued?.tenant !== slug || !(await documents.remove(id))) return refuse(absent);
  return { ok: true, issued };
}

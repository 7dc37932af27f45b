import type { Documents } from '../../store/store.js';
import type { Work } from '../operation/operation.js';

/** Removes a token or an invitation. Another tenant's reads as absent. */
export async function revoke<Issued extends { tenant?: string }>(
  documents: Documents<Issued>,
  { tenant, id }: Work<'tenant'>,
): Promise<Issued | undefined> {
  const issued = (await documents.get(id))?.data;
  return issued?.tenant === tenant.slug && (await documents.remove(id)) ? issued : undefined;
}

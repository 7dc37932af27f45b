import type { Role, TenantPolicy } from '../../policy/tenant-policy.js';

/** A tenant from the host's own tables, as the `tenantsOf` hook returns it. */
export interface HostTenant {
  slug: string;
  name?: string;
  /** `member` by default. It picks the level that applies, and does not open the admin console. */
  role?: Role;
  /** The names of its groups that the person is in. One that could pass for another is left out. */
  groups?: string[];
  /** `{ level: 'single' }` by default. */
  policy?: TenantPolicy;
}

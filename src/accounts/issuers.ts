import type { Core } from '../core/core.js';
import type { TokenState } from '../policy/rights.js';
import { issuerHolds, tokenState } from '../policy/rights.js';
import type { ApiToken } from '../tenants/api-tokens.js';
import { apiTokenDocuments } from '../tenants/api-tokens.js';
import type { Lookup } from './repository.js';
import { findAccount } from './repository.js';

/** Who gave a link or an invitation. The command line is nobody, and what it gives stands. */
export type Issuer =
  | { kind: 'person' | 'token'; id: string; name: string }
  /** `mark` is a signature of the operator's token, which shows whether it has been replaced. */
  | { kind: 'operator-token'; mark: string };

export interface Issued {
  issuer?: Issuer;
  issuedAt: number;
  /** In whose name. Without one it is the operator's. */
  tenant?: string;
}

type Sources = Lookup & Pick<Core, 'settings' | 'keyring'>;

const MARK = 'operator-token';

export function operatorTokenIssuer({ keyring }: Pick<Core, 'keyring'>, token: string): Issuer {
  return { kind: 'operator-token', mark: keyring.sign(MARK, token).toString('base64url') };
}

async function personHolds(
  core: Lookup,
  id: string,
  tenant: string | undefined,
  at: number,
): Promise<boolean> {
  const person = await findAccount(core, id);
  return person !== undefined && issuerHolds(person, tenant, at);
}

export async function stateOfToken(core: Lookup, token: ApiToken): Promise<TokenState> {
  const { issuer, tenant } = token;
  const hasIssuer = !issuer || (await personHolds(core, issuer.id, tenant, issuer.at));
  return tokenState(token, hasIssuer, core.clock());
}

/** Looks the issuer up as they are now. */
export async function issuerStands(
  core: Sources,
  { issuer, issuedAt, tenant }: Issued,
): Promise<boolean> {
  if (!issuer) return true;
  if (issuer.kind === 'operator-token') {
    const { adminToken = '' } = core.settings;
    return core.keyring.verify(Buffer.from(issuer.mark, 'base64url'), MARK, adminToken);
  }
  if (issuer.kind === 'person') return personHolds(core, issuer.id, tenant, issuedAt);
  const token = await apiTokenDocuments(core).get(issuer.id);
  return token !== undefined && (await stateOfToken(core, token.data)) === 'live';
}

/** For lists. */
export function issuerName(issuer: Issuer | undefined): string | undefined {
  if (issuer?.kind === 'token') return `token:${issuer.name}`;
  return issuer?.kind === 'person' ? issuer.name : issuer?.kind;
}

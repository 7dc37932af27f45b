import type Provider from 'oidc-provider';
import type { Core } from '../core/core.js';
import { overdueAdvice } from '../factors/webauthn/metadata.js';

/** Warns once of old metadata: at the start, or at the first request after its date. */
export function watchMetadata(
  { trust, clock, logger }: Pick<Core, 'trust' | 'clock' | 'logger'>,
  provider: Provider,
): void {
  if (!trust?.nextUpdate) return;
  const warnIfOverdue = (): boolean => {
    const advice = overdueAdvice(trust, clock());
    if (advice) logger.warn({ nextUpdate: trust.nextUpdate }, `attestation.metadata: ${advice}`);
    return advice !== undefined;
  };
  let warned = warnIfOverdue();
  provider.use((_ctx, next) => {
    if (!warned) warned = warnIfOverdue();
    return next();
  });
}

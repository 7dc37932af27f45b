import type Provider from 'oidc-provider';
import type { Interaction, InteractionResults, KoaContextWithOIDC } from 'oidc-provider';

/** What `keepProgress` last stored. */
export function progressIn(interaction: Interaction): unknown {
  return interaction.prompt.details.progress;
}

/** `persist` stores the prompt's details as they are now, and the provider takes them for no result. */
export async function keepProgress(interaction: Interaction, progress: object): Promise<void> {
  interaction.prompt.details.progress = progress;
  await interaction.persist();
}

/** A stored `result` is all that `interactionResult` leaves, which would read the interaction again. */
export async function keepResult(
  interaction: Interaction,
  result: InteractionResults,
): Promise<void> {
  interaction.result = result;
  await interaction.persist();
}

/**
 * Whether an interaction can still be finished. `Interaction.find` needs no cookie, and the
 * provider refuses an interaction whose session has ended or changed hands since.
 */
export async function isWaiting(provider: Provider, uid: string): Promise<boolean> {
  const waiting = await provider.Interaction.find(uid);
  if (!waiting || waiting.result) return false;
  const session = waiting.session && (await provider.Session.findByUid(waiting.session.uid));
  return session?.accountId === waiting.session?.accountId;
}

/** The `max_age` in the details of the prompt that a resumed request was answered on. */
export function maxAgeTold({ oidc }: KoaContextWithOIDC): number | undefined {
  const told = oidc.result && oidc.entities.Interaction?.prompt.details.max_age;
  return told === undefined ? undefined : Number(told);
}

/** In seconds. A resumed request has its interaction among its `entities`, with its first `iat`. */
export function interactionStart({ oidc }: KoaContextWithOIDC): number | undefined {
  return oidc.entities.Interaction?.iat;
}

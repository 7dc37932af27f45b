import type Provider from 'oidc-provider';
import { errors } from 'oidc-provider';
import type { Apps } from '../../core/apps.js';
import { draftClient, knownMetadata, validateClient } from '../internals/client-model.js';

function description(error: unknown): string {
  if (!(error instanceof errors.OIDCProviderError)) throw error;
  return error.error_description ?? error.message;
}

export function clientJudge(provider: Provider): Pick<Apps, 'knows' | 'problemWith'> {
  return {
    // A client whose metadata has become invalid still holds its ID.
    knows: (id) => provider.Client.find(id).then(Boolean, (error) => Boolean(description(error))),
    async problemWith(metadata) {
      try {
        await validateClient(provider, metadata);
      } catch (error) {
        return description(error);
      }
      // The provider drops what it does not know, such as a misspelt `min_level`.
      const known = knownMetadata(draftClient(provider, metadata));
      const unknown = Object.keys(metadata).find(
        (name) => metadata[name] !== undefined && !Object.hasOwn(known, name),
      );
      return unknown === undefined ? undefined : `there is no setting ${unknown}`;
    },
  };
}

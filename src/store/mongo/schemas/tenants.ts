import { documents, Free, Instant, subdocument } from './define.js';

const policy = subdocument({
  level: String,
  adminLevel: String,
  keys: subdocument({ deviceBound: Boolean, aaguids: [String] }),
  // `before` is the policy that this one replaced, and may have a grace of its own.
  grace: subdocument({ until: Date, before: Free }),
  maxSessionMinutes: Number,
  forbidRememberedBrowsers: Boolean,
  forbidDeviceFlow: Boolean,
});

export const tenants = documents({
  slug: String,
  name: String,
  policy,
  memberGroups: { type: [subdocument({ id: String, name: String })], knownAs: 'groups' },
  createdAt: Date,
});

/** `createdAt` is in seconds, as tokens are dated. */
export const clients = documents({ metadata: Free, secret: String, createdAt: Number });

export const apiTokens = documents({
  tenant: String,
  name: String,
  createdAt: Date,
  issuer: subdocument({ id: String, login: String, at: Instant }),
  validUntil: { type: Date, knownAs: 'expiresAt' },
  lastUsedAt: Date,
});

import { documents, Instant, indexBy, subdocument } from './define.js';

const key = subdocument({
  id: String,
  method: String,
  publicKey: String,
  rpId: String,
  userHandle: String,
  counter: Number,
  transports: [String],
  aaguid: String,
  backupEligible: Boolean,
  backedUp: Boolean,
  attested: Boolean,
  attestation: subdocument({ models: [String], roots: [String] }),
  unproven: Boolean,
  name: String,
  createdAt: Date,
  lastUsedAt: Date,
});

const totp = subdocument({
  id: String,
  secret: String,
  algorithm: String,
  digits: Number,
  period: Number,
  lastStep: Number,
  createdAt: Date,
});

const marks = { suspended: Boolean, barredAt: Instant, demotedAt: Instant };

const membership = subdocument({
  tenant: String,
  role: String,
  since: Instant,
  ...marks,
  onHold: Boolean,
  signedOutAt: Date,
  suspendedAt: Date,
  invitation: subdocument({ id: String, address: String }),
  groupIds: [String],
});

export const accounts = documents({
  format: Number,
  id: String,
  login: String,
  name: String,
  givenName: String,
  familyName: String,
  email: String,
  emailProvedAt: Date,
  pendingEmail: String,
  locale: String,
  userHandle: String,
  origin: String,
  createdBy: String,
  createdAt: Date,
  updatedAt: Date,

  password: subdocument({ id: String, hash: String, createdAt: Date }),
  credentials: { type: [key], knownAs: 'keys' },
  totp,
  recoveryCodes: subdocument({ id: String, hashes: [String], createdAt: Date }),

  memberships: [membership],
  departures: [
    subdocument({ tenant: String, at: Instant, made: Boolean, onHold: Boolean, ...marks }),
  ],
  tenantsWords: [subdocument({ tenant: String, since: Date, confirmed: Boolean })],
  operator: Boolean,
  operatorSince: Instant,
  ...marks,
  suspendedBy: String,
  signedOutAt: Date,
  rememberedBrowsers: [subdocument({ id: String, userAgent: String, at: Date, until: Date })],
  offerDeclinedAt: Date,
});

// These serve people's own queries. The store finds an account by `keys`, which is the unique one.
indexBy(accounts, 'login');
indexBy(accounts, 'email');

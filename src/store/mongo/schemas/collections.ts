import type { Schema } from 'mongoose';
import type { Collection } from '../../store.js';
import { accounts } from './accounts.js';
import { documents, expiring, Free, indexBy, subdocument } from './define.js';
import { invitations, links } from './links.js';
import { apiTokens, clients, tenants } from './tenants.js';

/** The provider's models. Their members are the provider's business, so they stay JSON text. */
const records = expiring({
  json: String,
  consumedAt: Number,
  alias: String,
  grant: String,
  account: String,
});
for (const field of ['alias', 'grant', 'account']) indexBy(records, field);

const events = expiring({
  id: String,
  at: Date,
  type: String,
  account: { type: String, knownAs: 'accountId' },
  login: String,
  tenants: [String],
  actor: String,
  address: String,
  userAgent: String,
  details: Free,
  _json: String,
});
for (const field of ['account', 'tenants']) indexBy(events, field, { _id: 1 });

/** Small values of many kinds, which the start of `_id` tells apart. Each has a few of these. */
const counters = documents({
  count: Number,
  sent: Number,
  lastAt: Date,
  until: Date,
  signature: String,
  members: Number,
  compliant: Number,
  best: Free,
  countedAt: String,
});

const signingKey = subdocument({
  kid: String,
  sealed: String,
  createdAt: Date,
  signsFrom: Date,
  publishedUntil: Date,
});

/** Every collection's fields and indexes, by its name after the prefix. */
export const SCHEMAS = {
  records,
  spent: expiring({}),
  events,
  accounts,
  tenants,
  clients,
  invitations,
  apiTokens,
  links,
  counters,
  system: documents({ signingKeys: { type: [signingKey], knownAs: 'keys' } }),
} satisfies Record<Collection | 'records' | 'spent' | 'events', Schema>;

import { documents, Instant, subdocument } from './define.js';

const issued = {
  tenant: String,
  issuer: subdocument({ kind: String, id: String, name: String, mark: String }),
  issuedAt: Instant,
};

export const invitations = documents({
  ...issued,
  role: String,
  address: String,
  mailOnly: Boolean,
  validUntil: { type: Date, knownAs: 'expiresAt' },
});

export const links = documents({
  ...issued,
  purpose: String,
  accountId: String,
  address: String,
  listedIn: String,
  opened: Boolean,
});

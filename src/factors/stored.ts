import type { Attestation } from '../policy/factors.js';

/** A passkey or a security key, as the account record holds it. Bytes are base64url. */
export interface StoredKey {
  /** The credential ID, of 1,023 bytes at most. */
  id: string;
  method: 'passkey' | 'security-key';
  /** COSE. */
  publicKey: string;
  rpId: string;
  /** Empty for an imported key that has not told it yet. Its ID alone then names its account. */
  userHandle: string;
  counter: number;
  transports: string[];
  aaguid: string;
  /** Whether the key can be copied. An imported key does not say until it first answers. */
  backupEligible?: boolean;
  backedUp: boolean;
  /** As it was judged at its enrolment. */
  attested: boolean;
  attestation?: Attestation;
  /** Made by an automatic upgrade, and not yet used with user verification. */
  unproven?: true;
  name: string;
  createdAt: number;
  lastUsedAt?: number;
}

export interface StoredPassword {
  /** New for each password, and kept when only the hash is upgraded. */
  id: string;
  /** A PHC string for Argon2 or PBKDF2, or bcrypt's own format. */
  hash: string;
  createdAt: number;
}

export interface StoredTotp {
  id: string;
  /** The key in base32, sealed by the keyring for the purpose `totp`. */
  secret: string;
  algorithm: 'sha1' | 'sha256' | 'sha512';
  digits: 6 | 7 | 8;
  /** In seconds. */
  period: number;
  /** The last time step that was accepted. It and all before it are spent. */
  lastStep: number;
  createdAt: number;
}

export interface StoredRecoveryCodes {
  id: string;
  /** SHA-256 of each unused code. */
  hashes: string[];
  createdAt: number;
}

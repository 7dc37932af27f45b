/** Bytes, or their base64 in either alphabet. */
export type Bytes = Uint8Array | string;

/** An authenticator app's settings. SHA-1, 6 digits and 30 seconds by default. */
export interface ExistingTotp {
  /** Base32, or the key's own bytes. */
  secret: string | Uint8Array;
  algorithm?: string;
  digits?: number;
  period?: number;
}

/** A WebAuthn credential. One of SimpleWebAuthn's fits, with `kind` added. */
export interface ExistingCredential {
  /** A passkey signs in alone, and must verify the person. A security key is a second step. */
  kind: 'passkey' | 'security-key';
  id: Bytes;
  /** COSE, as the authenticator gave it. */
  publicKey: Bytes;
  counter?: number;
  transports?: readonly string[];
  /** The `user.id` that it was made with. If it is not known, the key tells it when it first answers. */
  userHandle?: Bytes;
  name?: string;
  aaguid?: string;
  createdAt?: Date | number;
}

/** What a host's person has enrolled in the host's own tables. */
export interface ExistingFactors {
  /** Also the secret alone, or an `otpauth://totp/` URI. */
  totp?: ExistingTotp | string | Uint8Array | null;
  credentials?: readonly ExistingCredential[];
}

/** How many factors were added, and how many were left out for being there or imported before. */
export interface FactorsImported {
  imported: number;
  skipped: number;
}

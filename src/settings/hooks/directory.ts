/** Someone in the host's own table. */
export interface Person {
  /** The subject of tokens. It must never be given to anyone else. */
  id: string;
  login: string;
  email?: string;
  /** Only a verified address gets notices and recovery links. */
  emailVerified?: boolean;
  /** By default the given name and the family name. */
  name?: string;
  givenName?: string | null;
  familyName?: string | null;
  /** A BCP 47 tag. It counts if the pages have that language. */
  locale?: string | null;
  /** When any of the above last changed, as `new Date` reads it. */
  updatedAt?: Date | string | number | null;
}

/** The host's people. Someone who is not found cannot sign in or refresh a token. */
export interface Directory {
  /** `login` is already trimmed, in NFC and lower-cased. */
  findByLogin(login: string): Promise<Person | undefined>;
  findById(id: string): Promise<Person | undefined>;
  /** With it passwords stay the host's. Guesses are throttled before it is called. */
  verifyPassword?(id: string, password: string): Promise<boolean>;
}

// The tests behind the docs' security claims: for each claim, its files under test/ and their titles.

/** By the first cell of each row under "Limits" in docs/security.md. */
export const LIMITS = {
  'A request body': {
    'limits/input.test.ts': [
      'of 128 kB is read, and one byte more gets 413, whether or not it tells its length',
    ],
    'server/endpoints.test.ts': ['a body over 128 kB gets 413 at %s'],
  },
  'Nesting in the admin API': {
    'limits/input.test.ts': ['in a body for the admin API may have 8 levels'],
  },
  'Nesting in `claims`': {
    'limits/input.test.ts': ['in the claims parameter may have 16 levels'],
  },
  'Nesting in a credential': {
    'limits/input.test.ts': [
      'in a credential is refused where it is read, and dropped where it is not',
      'in CBOR is refused: %s',
    ],
  },
  'A login or address; a new password': {
    'limits/input.test.ts': ['for a login takes 254 characters, and for a password 256'],
  },
  "A key's name": {
    'limits/input.test.ts': ["for a key's name keeps 64 characters"],
  },
  'A credential ID; a public key': {
    'limits/input.test.ts': [
      'for a credential ID takes 1,023 bytes',
      'for a public key cannot be padded to fill the account',
    ],
  },
  'Factors of an account': {
    'limits/counts.test.ts': [
      'an account has 20 keys at most, also when the last ones come at once',
    ],
  },
  'Wrong guesses at one factor': {
    'sign-in/guessing.test.ts': [
      'a login that does not exist gets the same pages and the same growing waits',
    ],
  },
  'Passwords waiting to be hashed': {
    'factors/password.test.ts': ['turns away the end of a flood of attempts'],
  },
  'Links mailed to one address': {
    'limits/counts.test.ts': [
      'an address is mailed 10 links of a kind an hour, then one as each expires, and still gets its notices',
    ],
  },
  "A member's groups in one tenant; a tenant's groups": {
    'admin/groups.test.ts': [
      'hold the number of groups, and a full tenant can still rename one',
      "keep a member's groups within a token, in a race and through a rename",
    ],
  },
  'Clients that register themselves': {
    'apps/self-registration.test.ts': [
      'is limited for each network, on all nodes together, for an hour',
      'is limited for all together',
      'is refused for %j',
    ],
  },
  'Requests from one address or IPv6 /64': {
    'limits/counts.test.ts': [
      'get 429 past the limit, until the minute is over, whatever they claim to be',
      'are told apart behind trusted proxies, by the entry that a proxy wrote',
    ],
  },
  'What an anonymous visitor stores': {
    'limits/storage.test.ts': [
      'all that an anonymous visitor stores expires, within the life of an event',
      'an interaction does not grow, however often its steps are repeated',
    ],
    'store/mongo-server.test.ts': ['removes expired rows by itself'],
  },
};

/** By the section and first words of each requirement that docs/nist.md calls met. */
export const NIST = {
  '2.2.1 Two factors': {
    'enforcement/policies.test.ts': [
      'has a new password account enrol before its first sign-in ends',
    ],
    'sign-in/two-step.test.ts': ['is not skipped by the resume address or the account page'],
  },
  '2.2.2, 3.2.7 One authenticator resists replay': {
    'sign-in/passkeys.test.ts': [
      'one answer sent in parallel, and again later, is good for one sign-in',
    ],
  },
  '2.2.2, 3.2.5 A phishing-resistant option': {
    'factors/assertion.test.ts': [
      'refuses an answer with %s',
      "checks against the credential's own RP ID",
    ],
  },
  '2.2.2, 3.2.8 A touch or a typed code': {
    'factors/assertion.test.ts': ['refuses an answer with %s'],
  },
  '2.2.3 An overall timeout': {
    'enforcement/policies.test.ts': ['end sessions and refresh tokens at the shortest session age'],
  },
  '3.1.1.2 Passwords of 15 code points': {
    'factors/password.test.ts': ['is measured in code points, after composing'],
    'limits/input.test.ts': ['for a login takes 254 characters, and for a password 256'],
  },
  '3.1.1.2 Passwords are checked against a blocklist': {
    'factors/password.test.ts': ['may not be %s'],
    'account/factors.test.ts': ['a weak one is refused with the reason'],
  },
  '3.1.1.2 Passwords are salted and hashed': {
    'factors/password.test.ts': ['is hashed with Argon2id, and is the same composed or decomposed'],
  },
  '3.1.2, 4.2.1.1 Saved codes': {
    'factors/recovery-codes.test.ts': [
      'are ten, of 25 symbols out of 31 with no look-alikes, and are stored hashed',
      'each work once',
    ],
  },
  '3.1.4 Protected OTP keys': {
    'factors/totp.test.ts': [
      'has 160 bits when it is new',
      'is on only after a right code, which is then spent, and its key is stored encrypted',
      'spends the step that was used and all before it',
    ],
  },
  '3.1.7.2 An answer without user verification': {
    'factors/assertion.test.ts': [
      'refuses a passkey that did not verify the person, also as a security key',
    ],
  },
  '3.2.1, 4.5 A lost authenticator': {
    'account/factors.test.ts': [
      'a removed one stops working, and its other browsers are signed out',
    ],
  },
  '3.2.2 Disabling after 100 failures': {
    'sign-in/guessing.test.ts': [
      'after 100 failures the password is off, until a passkey signs in',
      'cannot outrun the count',
    ],
  },
  '4.1 A dated record': {
    'account/access.test.ts': ['events say what happened and from where, newest first'],
  },
  '4.1.2.1 Binding needs': {
    'account/confirming.test.ts': ['a password alone changes nothing on an account with a passkey'],
  },
  '4.1.2.1, 4.2.3 Binding and recovery are announced': {
    'mail/delivery.test.ts': ['each factor added or removed, and each code used, is announced'],
    'recovery/proofs.test.ts': [
      'recovery ends other sessions and refresh tokens, and is announced',
    ],
  },
  '4.2.1.2 A mailed code': {
    'recovery/links.test.ts': ['expires after ten minutes'],
    'mail/addresses.test.ts': ['gets no recovery link and no notice'],
  },
  '4.2.2.2 Recovery takes': {
    'recovery/proofs.test.ts': [
      'two recovery codes are one proof',
      'a code is not enough under a stronger policy',
    ],
  },
  '5.1 A remembered browser': {
    'enforcement/remembered-browsers.test.ts': ['no browser is remembered, even one that asks'],
  },
  '5.1 A session is never rated above its sign-in': {
    'enforcement/policies.test.ts': ['asks what the sign-in used, not what the account owns'],
    'oidc/sessions.test.ts': [
      'ends the session and its tokens, tells the apps, and goes back to the app',
    ],
  },
  '5.1 Posts carry a value that stops CSRF': {
    'sign-in/bad-requests.test.ts': [
      "refuse every post without the token, with another browser's, or from another site",
    ],
  },
  '5.1.1 Cookies are `Secure`': {
    'server/behind-proxy.test.ts': [
      'a person signs up, and every cookie is secure and under the path',
    ],
  },
};

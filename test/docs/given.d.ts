// What a code block in the docs may use without declaring it: the things that its reader has.
type Ours = typeof import('oidc-provider-passkeys');
type Person = import('oidc-provider-passkeys').Person;

declare const issuer: string;
declare const secret: string;
declare const secrets: string[];
declare const clients: import('oidc-provider').ClientMetadata[];
declare const jwks: import('oidc-provider').JWKS;
declare const provider: import('oidc-provider').default;
declare const store: import('oidc-provider-passkeys').Store;
declare const passkeys: import('oidc-provider-passkeys').Passkeys;
declare const directory: import('oidc-provider-passkeys').Directory;
declare const createPasskeys: Ours['createPasskeys'];
declare const openStore: Ours['openStore'];

declare const passwordForm: string;
declare const mailer: { send(mail: Record<string, string>): Promise<void> };
declare const users: {
  byLogin(login: string): Promise<Person | undefined>;
  byId(id: string): Promise<Person | undefined>;
  hasPassword(id: string, password: string): Promise<boolean>;
  isStaff(id: string): Promise<boolean>;
  keysOf(id: string): Promise<{ id: string; publicKey: Uint8Array; counter: number }[]>;
  delete(id: string): Promise<void>;
  teamsOf(id: string): Promise<{ slug: string; requiresTwoSteps: boolean }[]>;
};
declare function post(url: string, fields: Record<string, string>): Promise<string>;

// Compiled against the installed package, with every strict flag and the libraries' types checked.
import Provider from 'oidc-provider';
import {
  ACR,
  createPasskeys,
  type Directory,
  type Level,
  openStore,
  signingKeys,
} from 'oidc-provider-passkeys';
import { SoftwareAuthenticator, totpCode } from 'oidc-provider-passkeys/testing';

declare const directory: Directory;
const [issuer, secrets] = ['http://localhost:3000', ['a secret']];

const store = await openStore('sqlite:./auth.db', { prefix: 'auth_' });
const passkeys = await createPasskeys({
  issuer,
  store,
  secrets,
  directory,
  logger: console,
  requiredLevel: ({ login }) => (login.endsWith('@example.com') ? 'phr' : undefined),
  tenantsOf: async () => [{ slug: 'north', policy: { level: 'mfa' } }],
  mail: { send: ({ to }) => console.log(to) },
});
const jwks = await signingKeys(store, secrets);
passkeys.mount(new Provider(issuer, passkeys.configure({ jwks, acrValues: [ACR.phr] })));

passkeys.on('sign-in', ({ details }) => details.level satisfies Level);
passkeys.on('*', (event) => event.type === 'recovery-code-used' && event.details.left.toFixed());
// @ts-expect-error There is no such event.
passkeys.on('signed-in', () => {});
// @ts-expect-error There is no such level.
await createPasskeys({ issuer, store, secrets, policy: { level: 'high' } });

(await passkeys.admin.invite({ slug: 'north', role: 'admin' })).url satisfies string | undefined;
(await passkeys.adminOf('north').listTenants()).items[0]?.policy.level satisfies Level | undefined;
// @ts-expect-error The path's fields are needed.
await passkeys.admin.addToGroup({ slug: 'north', id: 'robin' });
// @ts-expect-error There is no such role.
await passkeys.admin.setRole({ slug: 'north', id: 'robin', role: 'owner' });
// @ts-expect-error A key's kind is needed.
await passkeys.importFactors('robin', { credentials: [{ id: 'AA', publicKey: 'AA' }] });
(await passkeys.forget('robin')) satisfies boolean;

new SoftwareAuthenticator({ origin: issuer, algorithm: 'EdDSA' }).credentials satisfies object;
totpCode('JBSWY3DPEHPK3PXP') satisfies string;

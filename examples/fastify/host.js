// A Fastify app on PostgreSQL, with its own pool, users and /admin. The plugin's tables share that
// database, and its pages move under /id. It signs in `robin` with PASSWORD, and with the
// authenticator app whose base32 secret is in TOTP, if you give one.
//   export SECRET=$(openssl rand -base64 32) PASSWORD='choose one' ADMIN_TOKEN='choose another'
//   export DATABASE_URL=postgres://localhost/shop
//   node examples/fastify/host.js        then open http://localhost:3000/id/account
import Fastify from 'fastify';
import Provider from 'oidc-provider';
import { createPasskeys, openStore, signingKeys } from 'oidc-provider-passkeys';
import pg from 'pg';
import { adminRoutes } from './admin.js';
import { usersIn } from './users.js';

const { ISSUER = 'http://localhost:3000', APP = 'http://localhost:3001' } = process.env;
const { SECRET, PASSWORD, TOTP, ADMIN_TOKEN, DATABASE_URL } = process.env;
if (!ADMIN_TOKEN) throw new Error('Set ADMIN_TOKEN');

const pool = new pg.Pool({ connectionString: DATABASE_URL });
pool.on('error', (error) => console.error('PostgreSQL:', error.message));
const users = await usersIn(pool);
await users.add('robin', PASSWORD, TOTP);

const asPerson = (user) => user && { id: String(user.id), login: user.username };

const store = await openStore(pool);
const passkeys = await createPasskeys({
  issuer: ISSUER,
  store,
  secrets: [SECRET],
  pathPrefix: '/id',
  adminConsole: false,
  directory: {
    findByLogin: async (login) => asPerson(await users.byName(login)),
    findById: async (id) => asPerson(await users.byId(id)),
    verifyPassword: users.hasPassword,
  },
});

const provider = new Provider(
  ISSUER,
  passkeys.configure({
    clients: [{ client_id: 'app', client_secret: 'change-me', redirect_uris: [`${APP}/cb`] }],
    jwks: await signingKeys(store, [SECRET]),
  }),
);
passkeys.mount(provider);

// People keep the app that they had. This is safe at every start.
for (const { id, totp_secret } of await users.all()) {
  await passkeys.importFactors(String(id), { totp: totp_secret });
}

const app = Fastify();
app.register(adminRoutes, { prefix: '/admin', users, passkeys, token: ADMIN_TOKEN });

// What has no route here is the provider's, before Fastify reads its body.
const handle = provider.callback();
app.addHook('onRequest', async (request, reply) => {
  if (request.is404) await handle(request.raw, reply.hijack().raw);
});
await app.listen({ port: new URL(ISSUER).port, host: '127.0.0.1' });

process.once('SIGTERM', async () => {
  await app.close();
  await passkeys.close();
  await pool.end();
});

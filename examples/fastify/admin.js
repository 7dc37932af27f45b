// The host's own /admin. It reads and changes the plugin's data through the library.
import { hash, timingSafeEqual } from 'node:crypto';

const digest = (text) => hash('sha256', text, 'buffer');

export async function adminRoutes(app, { users, passkeys, token }) {
  app.addHook('onRequest', async ({ headers }, reply) => {
    const right = timingSafeEqual(digest(headers.authorization ?? ''), digest(`Bearer ${token}`));
    if (!right) return reply.code(401).send({ error: 'Send ADMIN_TOKEN as a bearer token' });
  });

  app.get('/', async () =>
    Promise.all(
      (await users.all()).map(async ({ id, username }) => {
        const { methods } = await passkeys.admin.showAccount({ id: String(id) });
        return { id, username, methods };
      }),
    ),
  );

  app.delete('/users/:id', async ({ params }, reply) => {
    await users.remove(params.id);
    await passkeys.forget(params.id);
    return reply.code(204).send();
  });
}

// The host's own people in PostgreSQL, as they were before the plugin came.
import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';

const derive = (password, salt) => promisify(scrypt)(password, salt, 32);

export async function usersIn(pool) {
  await pool.query(`CREATE TABLE IF NOT EXISTS users (
    id serial PRIMARY KEY, username text UNIQUE NOT NULL,
    salt bytea NOT NULL, hash bytea NOT NULL, totp_secret text)`);
  const rows = async (sql, ...values) => (await pool.query(sql, values)).rows;
  const byId = async (id) => (await rows('SELECT * FROM users WHERE id::text = $1', id))[0];

  return {
    byId,
    all: () => rows('SELECT * FROM users ORDER BY username'),
    byName: async (name) => (await rows('SELECT * FROM users WHERE username = $1', name))[0],
    remove: (id) => rows('DELETE FROM users WHERE id::text = $1', id),
    async add(name, password, totpSecret) {
      const salt = randomBytes(16);
      const insert = `INSERT INTO users (username, salt, hash, totp_secret)
        VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING`;
      await rows(insert, name, salt, await derive(password, salt), totpSecret);
    },
    async hasPassword(id, password) {
      const user = await byId(id);
      return Boolean(user) && timingSafeEqual(user.hash, await derive(password, user.salt));
    },
  };
}

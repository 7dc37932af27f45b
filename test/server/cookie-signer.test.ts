import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import Koa from 'koa';
import { describe, expect, it } from 'vitest';
import { CookieSigner } from '../../src/server/http/cookie-signer.js';

const COOKIE = '_session=SAzzuQ-p8mXtN_1';

/** What Koa makes of a list of keys. */
function keygrip(keys) {
  const request = new IncomingMessage(new Socket());
  return new Koa({ keys }).createContext(request, new ServerResponse(request)).cookies.keys;
}

describe('the cookie signer', () => {
  it("signs as Koa's default does, so browsers stay signed in on either", () => {
    for (let i = 0; i < 20; i++) {
      const keys = [`schlüssel-${i}`, 'older'];
      expect(new CookieSigner(keys).sign(COOKIE)).toBe(keygrip(keys).sign(COOKIE));
    }
  });

  it('tells which key made a signature', () => {
    const signer = new CookieSigner(['new', 'old']);
    const by = (key) => signer.index(COOKIE, keygrip([key]).sign(COOKIE));
    expect(['new', 'old', 'dropped'].map(by)).toEqual([0, 1, -1]);
  });

  it('refuses a signature that is changed, cut, padded or for another value', () => {
    const signer = new CookieSigner(['key']);
    const good = signer.sign(COOKIE);
    expect(signer.verify(COOKIE, good)).toBe(true);
    expect(signer.verify(`${COOKIE}x`, good)).toBe(false);
    for (const bad of ['', good.slice(1), `${good}=`, `ü${good.slice(1)}`, `!${good.slice(1)}`]) {
      expect(signer.verify(COOKIE, bad), bad).toBe(false);
    }
  });
});

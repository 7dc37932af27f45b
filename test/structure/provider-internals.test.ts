import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { FILES, IMPORTS, textOf } from './source.js';

const isInternal = (file) => file.startsWith('oidc/internals/');
const codeOf = (file) => textOf(file).replace(/\/\*[\s\S]*?\*\/|(?<=^|\s)\/\/.*/g, '');

/** What oidc-provider has, and does not document. */
const UNDOCUMENTED = [
  /\b(Session|Interaction|IdToken)\.(get|find|findByUid|validate)\(/,
  /\.(authorizations|authorizationFor|sidFor|persist)\b/,
  /\bsession\??\.(destroy|save|authTime)\(/,
  /Object\.(assign|defineProperty|defineProperties)\(\s*(ctx\.)?(session|client|oidc|provider)\b/,
  /\b(session|interaction|provider|oidc|prompt\.details)\.\w+ = /,
  /\b(Client|Grant)(\.adapter|\.validate|, 'adapter')|(new |construct\()provider\.Client\b/,
  /\.revokeByGrantId\(/,
  /\bclient\??\.(metadata|backchannelLogout)\b/,
  /\bgrant\??\.(openid|resources)\b/,
  /\.(pathFor|urlFor|cookieName)\(/,
  /\boidc\??\.(acr|claims|cookies|entity|entities|prompts|requestParam\w+|resourceServers)\b/,
  /\bprovider\.(request|context|keys|silent)\b|\bmountPath\b/,
  /\.requestable\b|'(essential_acrs?|claims_id_token_sub_value)'/,
  /'authorization\.accepted'/,
  /\bdispatcher\b/,
  /\bReplayDetection\.unique\b|\binFlight\b|\.prototype\.destroy\b/,
  /oidc-provider WARNING/,
];

describe('what leans on oidc-provider beyond its documented API', () => {
  it.each(UNDOCUMENTED)('is in oidc/internals/ and nowhere else: %s', (member) => {
    const users = FILES.filter((file) => member.test(codeOf(file)));
    expect(users.filter((file) => !isInternal(file))).toEqual([]);
    expect(users).not.toEqual([]);
  });

  it("imports none of the provider's own files", () => {
    expect(IMPORTS.filter(({ name }) => name.startsWith('oidc-provider/'))).toEqual([]);
  });

  it('imports nothing else of oidc/', () => {
    const fromInternals = IMPORTS.filter(({ file }) => isInternal(file));
    expect(
      fromInternals.filter(({ target }) => target?.startsWith('oidc/') && !isInternal(target)),
    ).toEqual([]);
  });

  it('has each of its functions tried on a plain provider', () => {
    const folder = 'test/provider-internals';
    const tests = readdirSync(folder)
      .map((name) => readFileSync(`${folder}/${name}`, 'utf8'))
      .join();
    const names = FILES.filter(isInternal).flatMap((file) =>
      [...textOf(file).matchAll(/^export (?:async )?function (\w+)/gm)].map(([, name]) => name),
    );
    expect(names.filter((name) => !tests.includes(`${name}(`))).toEqual([]);
  });
});

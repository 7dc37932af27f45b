import { normaliseLogin } from '../../input/names.js';
import type { Entry, Finding, Reader } from '../entries/entry.js';
import { parseJson, shapeProblem } from '../reading/json.js';
import { quoted } from '../reading/quoted.js';
import { countLineBreaks, startOf, type Text } from '../reading/text.js';
import { UnreadableFile } from '../reading/unreadable-file.js';
import { REALM, type Realm, USER } from './shapes.js';
import { readUser, type Target } from './user.js';
import { userLines } from './user-lines.js';

/** JSON is read whole. Keycloak can split a larger realm over several files. */
const MAX_CHARACTERS = 256 * 1024 * 1024;

export interface KeycloakOptions {
  /** Which realm, where the file has several. */
  realm?: string;
  /** The text of another file in the same folder, if there is one. */
  neighbour?(name: string): Promise<string | undefined>;
}

function realmsIn(json: string): Realm[] {
  let parsed: unknown;
  try {
    parsed = JSON.parse(json);
  } catch (error) {
    // The engine's message may quote the file, and with it a secret.
    const position = /position (\d+)/.exec(String(error))?.[1];
    const line = position ? countLineBreaks(json.slice(0, Number(position))) + 1 : 1;
    throw new UnreadableFile(line, 'the JSON is damaged or cut short; export the realm again');
  }
  const realms = REALM.array().safeParse([parsed].flat());
  if (realms.success) return realms.data;
  throw new UnreadableFile(
    1,
    'this JSON is no export of Keycloak or of this server; for Keycloak, use kc.sh export',
  );
}

function choose(realms: Realm[], wanted: string | undefined): Realm {
  const peopled = realms.filter((realm) => realm.users.length + realm.federatedUsers.length > 0);
  if (peopled.length === 0) {
    throw new UnreadableFile(
      1,
      'this realm has no users; use kc.sh export, not the admin console, and from a directory ' +
        'export import the files named …-users-N.json',
    );
  }
  const [chosen, another] = peopled.filter(({ realm }) => wanted === undefined || realm === wanted);
  if (chosen && !another) return chosen;
  const names = peopled.map(({ realm }) => quoted(realm)).join(', ');
  throw new UnreadableFile(1, `choose a realm with --realm; those with users are ${names}`);
}

/** A users file has no settings. They lie beside it, in the realm's own file. */
async function withSettings(realm: Realm, { neighbour }: KeycloakOptions): Promise<Realm> {
  if (realm.webAuthnPolicyRpId !== undefined) return realm;
  const json = await neighbour?.(`${realm.realm}-realm.json`);
  const settings = REALM.safeParse(parseJson(json ?? '')).data;
  return { ...realm, ...settings, users: realm.users, federatedUsers: realm.federatedUsers };
}

function entryOf(target: Target, realm: Realm, written: unknown, line: number): Entry {
  const name = USER.pick({ username: true }).safeParse(written).data?.username;
  const login = name ? normaliseLogin(name) : undefined;
  const { data: user, error } = USER.safeParse(written);
  if (error) return { type: 'refused', line, login, message: shapeProblem(error) };
  if (user.serviceAccountClientId) {
    const client = quoted(user.serviceAccountClientId);
    return { type: 'note', line, login, message: `left behind: the service account of ${client}` };
  }
  const read = readUser(target, realm, user);
  if ('problem' in read) return { type: 'refused', line, login, message: read.problem };
  return { type: 'account', line, idIsNew: !user.id, ...read };
}

function* notesOn({ rp }: Target, realm: Realm, json: string): Generator<Finding> {
  const note = (message: string): Finding => ({ type: 'note', line: 1, message });
  yield note('only users are read: not roles, groups, attributes, clients or sign-in flows');
  const assumed =
    (!realm.webAuthnPolicyRpId && /"type"\s*:\s*"webauthn"/.test(json)) ||
    (!realm.webAuthnPolicyPasswordlessRpId && /"type"\s*:\s*"webauthn-passwordless"/.test(json));
  if (assumed) {
    yield note(
      `the realm names no RP ID, so ${rp.id} is assumed; keys work only if that was Keycloak's host`,
    );
  }
}

export async function openKeycloak(
  target: Target,
  text: Text,
  options: KeycloakOptions,
): Promise<Reader> {
  const json = await startOf(text, MAX_CHARACTERS);
  if (json.length >= MAX_CHARACTERS) {
    throw new UnreadableFile(1, 'this JSON has over 256 MB; use kc.sh export --dir to split it');
  }
  const realms = realmsIn(json);
  const chosen = choose(realms, options.realm);
  const lines = userLines(json)[realms.indexOf(chosen)];
  const lineOf = (list: string, index: number): number => lines?.get(list)?.[index] ?? 1;
  const realm = await withSettings(chosen, options);

  return {
    format: 'keycloak',
    *entries() {
      yield* notesOn(target, realm, json);
      for (const [index, user] of realm.users.entries()) {
        yield entryOf(target, realm, user, lineOf('users', index));
      }
      for (const index of realm.federatedUsers.keys()) {
        const message = 'this user is kept in a federated directory, and the file has no login';
        yield { type: 'refused', line: lineOf('federatedUsers', index), message };
      }
    },
  };
}

import { randomUUID } from 'node:crypto';
import { createLocalJWKSet, jwtVerify } from 'jose';
import { keyId } from '../../../src/factors/webauthn/key-factor.js';
import { answerTo, isInterrupted } from '../browser.js';
import type { Cluster } from '../cluster.js';
import { newPasskey, Person } from '../person.js';
import { RACERS, race, statuses, volley } from '../race.js';
import { Interrupted, must, type Trial, times, undisturbed } from '../trial.js';

async function oneSetOfKeys(cluster: Cluster): Promise<string> {
  const published = await times(2, (turn) => answerTo(cluster.at(turn, '/jwks')));
  must(published[0].body === published[1].body, 'the nodes publish different keys');
  const jwks = JSON.parse(published[0].body);
  must(jwks.keys.length === 1, `${jwks.keys.length} keys are published`);
  const person = await new Person(cluster).signUpWithPasskey();
  for (const turn of [0, 1]) {
    const browser = Object.assign(await person.signInWithPasskey(), { turn });
    const tokens = await browser.tokensFor(browser.codeRequest());
    await jwtVerify(tokens.id_token, createLocalJWKSet(jwks), { issuer: cluster.issuer });
  }
  return 'One key, which verifies the ID tokens of both';
}

/** Each browser removes the passkey that it signed in with, so neither loses its proof. */
async function removeBoth(cluster: Cluster): Promise<void> {
  const person = await new Person(cluster).signUpWithPasskey();
  const passkeys = [person.passkey, newPasskey(cluster)];
  await person.browser.ceremony('Add a passkey', passkeys[1]);
  must((await person.account()).keys.length === 2, 'the second passkey was not added');
  const shots = await times(2, async (index) => {
    const browser = await person.signInWithPasskey({}, passkeys[index]);
    const { id } = passkeys[index].credentials[0];
    await browser.open(`${cluster.issuer}/account/remove/${keyId(id)}`);
    return browser.aim(browser.url, { csrf: String(browser.csrf) });
  });
  const answers = await volley(shots);
  const { keys } = await person.account();
  must(keys.length > 0, 'both passkeys were removed');
  if (answers.some(isInterrupted)) throw new Interrupted(statuses(answers));
  must(keys.length === 1, `neither passkey was removed: ${statuses(answers)}`);
  const left = passkeys.find(({ credentials }) => credentials[0].id === keys[0].id);
  must((await person.signInWithPasskey({}, left)).isAtApp, 'the last passkey does not sign in');
}

async function oneLogin(cluster: Cluster): Promise<string> {
  const login = randomUUID();
  const people = await times(RACERS, () => new Person(cluster, login).openSignUp());
  const { winner, seen } = await race(
    await times(RACERS, async (index) =>
      people[index].browser.aimPress('Create a passkey', await people[index].firstPasskey()),
    ),
  );
  const signedIn = await Promise.all(people.map((person) => person.signInWithPasskey()));
  const count = signedIn.filter(({ isAtApp }) => isAtApp).length;
  must(count === 1 && signedIn[winner].isAtApp, `${count} of their passkeys sign in`);
  return `${seen}; only that passkey signs in`;
}

export function ruleTrials(cluster: Cluster, accounts: number): Trial[] {
  return [
    {
      name: 'Two nodes start on an empty database',
      mustHold: 'One set of keys',
      run: () => undisturbed(() => oneSetOfKeys(cluster)),
    },
    {
      name: 'Parallel removals of the last two ways in',
      mustHold: 'One is left',
      async run() {
        for (let done = 0; done < accounts; done += 1) await undisturbed(() => removeBoth(cluster));
        return `In each of ${accounts} accounts one passkey is left, and signs in`;
      },
    },
    {
      name: `${RACERS} parallel sign-ups with one login`,
      mustHold: 'One account',
      run: () => undisturbed(() => oneLogin(cluster)),
    },
  ];
}

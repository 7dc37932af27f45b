import { type JourneyName, openLanes } from '../driver/journeys.js';
import { drive, type Figures, measureRound, median, ratios } from '../measure.js';
import { KEYCLOAK_WARM_UP, type Plan } from '../plan.js';
import { printRatio, printTable, record } from '../report.js';
import { alternate, columns, warmAfresh, warmUp } from '../rounds.js';
import { startFloor } from '../subjects/floor.js';
import { startKeycloak } from '../subjects/keycloak.js';
import { startOurs } from '../subjects/ours.js';
import type { Subject } from '../subjects/subject.js';
import type { Run } from './run.js';

/** One journey at a time, so that no command carries the calls of two. */
async function commandsAlone(subject: Subject, journey: JourneyName): Promise<number> {
  if (!subject.database.counters) return Number.NaN;
  return (await measureRound(subject, await openLanes(subject, journey, 1), 5)).commands;
}

async function compareJourney(plan: Plan, subjects: Subject[], journey: JourneyName) {
  const able = subjects.filter(({ journeys }) => journeys.includes(journey));
  const results = await alternate(plan, able, journey);
  const rows = [];
  for (const [subject, rounds] of results) {
    const alone = await commandsAlone(subject, journey);
    rows.push({ Server: subject.name, ...columns(rounds), 'Commands, one at a time': alone });
  }
  printTable(journey, rows);
  return results;
}

/** The first sign-in is timed too, since it pays for whatever a start has put off. */
async function timeStart(subject: Subject) {
  const ready = await subject.restart();
  const [firstSignIn] = await drive(await openLanes(subject, 'passkey', 1), 1);
  return { ready, firstSignIn };
}

async function timeStarts(plan: Plan, subjects: Subject[]): Promise<Map<Subject, number>> {
  const readyAfter = new Map<Subject, number>();
  const rows = [];
  for (const subject of subjects) {
    const starts = [];
    while (starts.length < plan.starts) starts.push(await timeStart(subject));
    record(plan, { subject: subject.name, starts });
    readyAfter.set(subject, median(starts.map(({ ready }) => ready)));
    rows.push({
      Server: subject.name,
      'Ready after (ms)': Number(readyAfter.get(subject)),
      'First sign-in (ms)': median(starts.map(({ firstSignIn }) => firstSignIn)),
    });
  }
  printTable('start', rows);
  return readyAfter;
}

/** Every journey, beside the floor and, if asked for, beside Keycloak. */
export const compare: Run = async (plan, store, own) => {
  const { accounts, profile } = plan;
  const passkeys = { counting: accounts, synced: accounts };
  const ours = await own(startOurs(store, { ...passkeys, 'two-step': accounts }, profile));
  const floor = await own(startFloor(store, { counting: accounts }, profile));
  const peer = plan.keycloak && store === 'mongodb' && (await own(startKeycloak(passkeys)));
  const subjects = peer ? [ours, floor, peer] : [ours, floor];
  if (peer) await warmUp(plan, [peer], plan.keycloakWarmUp);

  return async () => {
    await warmAfresh(plan, [ours, floor]);
    const results = new Map<JourneyName, Map<Subject, Figures[]>>();
    for (const name of plan.journey) results.set(name, await compareJourney(plan, subjects, name));
    const starts = await timeStarts(plan, subjects);

    const passkey = results.get('passkey');
    if (!passkey) return;
    const roundsOf = (subject: Subject): Figures[] => passkey.get(subject) ?? [];
    if (store === 'sqlite') {
      const cpu = ratios('serverCpu', roundsOf(ours), roundsOf(floor));
      printRatio('Server CPU against the floor', cpu, 'most', 1.25);
    }
    if (!peer) return;
    const start = Number(starts.get(ours)) / Number(starts.get(peer));
    printRatio('Time to ready against Keycloak', [start], 'most', 0.1);
    // Cold, it costs several times as much, and any ratio would flatter us.
    if (plan.keycloakWarmUp < KEYCLOAK_WARM_UP) return;
    const rate = ratios('totalCpu', roundsOf(peer), roundsOf(ours));
    printRatio('Sign-ins per CPU-second against Keycloak', rate, 'least', 1.5);
    const memory = ratios('serverMemory', roundsOf(ours), roundsOf(peer));
    printRatio('Server memory against Keycloak', memory, 'most', 0.5);
  };
};

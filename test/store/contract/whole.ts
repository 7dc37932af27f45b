import { afterAll, beforeAll, describe } from 'vitest';
import { openStore } from '../../../src/store/opening/open-store.js';
import { documentsContract } from './documents.js';
import { eventsContract } from './events.js';
import { inputContract } from './input.js';
import { racesContract } from './races.js';
import { recordsContract } from './records.js';
import type { Subject } from './subject.js';

/** Every promise of `Store`, on two that open the same empty target at once. */
export function wholeContract(newTarget: () => Parameters<typeof openStore>[0]) {
  const subject = { now: Date.now() } as Subject;

  beforeAll(async () => {
    const target = newTarget();
    const connect = () => openStore(target, { clock: () => subject.now });
    [subject.store, subject.other] = await Promise.all([connect(), connect()]);
  });
  afterAll(() => Promise.all([subject.store.close(), subject.other.close()]));

  describe('records', () => recordsContract(subject));
  describe('documents', () => documentsContract(subject));
  describe('events', () => eventsContract(subject));
  describe('races', () => racesContract(subject));
  describe('awkward input', () => inputContract(subject));
}

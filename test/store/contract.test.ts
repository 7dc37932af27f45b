import { afterAll, beforeAll, describe } from 'vitest';
import { openStore } from '../../src/store/opening/open-store.js';
import { ENGINES, storeUrl } from '../support/stores.js';
import { documentsContract } from './contract/documents.js';
import { eventsContract } from './contract/events.js';
import { inputContract } from './contract/input.js';
import { racesContract } from './contract/races.js';
import { recordsContract } from './contract/records.js';
import type { Subject } from './contract/subject.js';

describe.each(ENGINES)('the store on %s', (engine) => {
  const subject = { now: Date.now() } as Subject;

  beforeAll(async () => {
    const url = storeUrl(engine);
    const connect = () => openStore(url, { clock: () => subject.now });
    [subject.store, subject.other] = await Promise.all([connect(), connect()]);
  });
  afterAll(() => Promise.all([subject.store.close(), subject.other.close()]));

  describe('records', () => recordsContract(subject));
  describe('documents', () => documentsContract(subject));
  describe('events', () => eventsContract(subject));
  describe('races', () => racesContract(subject));
  describe('awkward input', () => inputContract(subject));
});

import { MINUTE } from '../../../src/runtime/clock.js';
import { wait } from '../../support/people.js';
import type { Action } from './action.js';

export const letTimePass: Action = {
  says: ({ minutes }) => `${minutes < 60 ? `${minutes} minutes` : `${minutes / 1440} days`} pass`,
  async run({ minutes }) {
    wait(minutes * MINUTE);
    return 'done';
  },
};

import type { Action } from '../actions/action.js';
import * as actions from '../actions/all.js';
import type { Cast } from './cast.js';

export type ActionName = keyof typeof actions;

export const ACTIONS: Record<ActionName, Action> = actions;

export const ACTION_NAMES = Object.keys(actions).sort() as ActionName[];

/** Plain data, so that any step can be dropped from a story and the rest still be played. */
export interface Step {
  action: ActionName;
  cast: Cast;
}

/** Later parts of the cast override earlier ones. It needs only what the action reads. */
export const step = (action: ActionName, ...casts: Partial<Cast>[]): Step => ({
  action,
  cast: Object.assign({}, ...casts),
});

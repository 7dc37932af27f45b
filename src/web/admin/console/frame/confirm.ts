import type { Outcome } from '../../../../outcomes/outcome.js';
import { notice } from '../../../page/respond.js';
import type { AdminVisit, ConsoleRoute } from './console.js';
import { goTo, type Secret, show } from './pages.js';

/** What an action is about, and the page that it was chosen on. */
export interface Subject {
  name: string;
  back: string;
  /** How far the admin's power over a person goes. */
  reach?: 'account' | 'membership';
}

/** An action that says what it will do, and waits for one press of a button. */
export interface Action {
  /** The last part of its path, and the key of its texts under `admin.do.`. */
  name: string;
  danger?: true;
  /** The key, under `admin.reach.`, of what the subject's `reach` means for this action. */
  limits?: 'access' | 'link';
  /** More values for its page. */
  more?(admin: AdminVisit): Promise<object>;
  /** Where to go afterwards, if the page that it was chosen on is gone. */
  next?: (admin: AdminVisit) => string;
  act(admin: AdminVisit): Promise<Outcome<object & { secret?: Secret }>>;
}

export function confirmRoutes(
  prefix: string,
  find: (admin: AdminVisit) => Promise<Outcome<Subject>>,
  actions: readonly Action[],
): ConsoleRoute[] {
  return actions.flatMap(({ name: action, danger, limits, more, next, act }): ConsoleRoute[] => {
    const handle: ConsoleRoute['handle'] = async (admin) => {
      const subject = await find(admin);
      if (!subject.ok) return subject;
      const page = {
        action,
        danger,
        limits,
        subject,
        path: admin.ctx.path,
        ...(await more?.(admin)),
      };
      if (admin.ctx.method !== 'POST') return show(admin, 'confirm', page);
      const done = await act(admin);
      if (!done.ok) return show(admin, 'confirm', { ...page, message: done });
      const message = done.secret ? undefined : notice(`done-${action}`, { name: subject.name });
      return goTo(admin, next?.(admin) ?? subject.back, message, done.secret);
    };
    const path = `${prefix}/${action}`;
    return [
      { method: 'GET', path, handle },
      { method: 'POST', path, handle },
    ];
  });
}

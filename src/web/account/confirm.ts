import { bySignIn, type Guard } from '../../accounts/changes/factor-changes.js';
import { refuse } from '../../outcomes/outcome.js';
import type { Change } from '../../policy/changes.js';
import { redirect, render } from '../page/respond.js';
import type { Routes } from '../page/routes.js';
import { mayChange, type SignedIn, signedIn } from './signed-in.js';

/** A change that says what it will do, and waits for one press of a button. */
export interface Confirmation {
  /** The key of its texts, under `confirm.`. */
  text: string;
  /** The name of what is changed. */
  subject?: string;
  danger?: boolean;
  change: Change;
  act(member: SignedIn, guard: Guard): Promise<void>;
}

/** `find` returns nothing when there is no longer anything to change. */
export function confirmRoute(
  routes: Routes,
  path: string,
  find: (member: SignedIn) => Confirmation | undefined,
): void {
  const handler = signedIn(async (member) => {
    const { core, ctx, proofs } = member;
    const confirmation = find(member);
    if (!confirmation) return redirect(member, '/account', refuse('no-such-factor'));
    const { text, subject, danger, change } = confirmation;
    if (!mayChange(member, change, ctx.path)) return;
    if (ctx.method === 'POST') return confirmation.act(member, bySignIn(core, proofs, change));
    render(member, 'account/confirm', { text, subject, danger, path: ctx.path });
  });
  routes.get(path, handler);
  routes.post(path, handler);
}

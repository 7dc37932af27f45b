import { DAY } from '../../../src/runtime/clock.js';
import { Browser } from '../browsing/browser.js';
import { isReclaiming, reclaim } from '../browsing/reclaiming.js';
import { signIn, whenSignedIn } from '../browsing/sign-in.js';
import { Sitting } from '../browsing/sitting.js';
import { agree, RIGHTS_END } from '../principles.js';
import { type Account, gain, hasWordFromOutside, lose, seat } from '../rules/accounts.js';
import { invitationAdmits, isOpen, stands } from '../rules/rights.js';
import { hasMoreThanPassword } from '../rules/secrets.js';
import type { Tenant } from '../rules/tenants.js';
import { type Action, adminAction, type Scene } from './action.js';

const newest = ({ world, cast }: Scene) =>
  world.invitations.findLast(({ tenant }) => tenant.name === cast.tenant);

export const invite = adminAction({
  says: ({ by, tenant, role }) => `${by} makes an invitation to ${tenant}, as ${role}`,
  request: ({ role }) => ({ api: 'POST /invitations', form: '/invitations', fields: { role } }),
  async record({ world, tenant, by, role }, { secret: url }) {
    const id = await world.newIdIn(tenant, 'invitations');
    const expiresAt = Date.now() + 7 * DAY;
    world.invitations.push({ id, url, tenant, issuer: by, role, expiresAt, barred: new Set() });
  },
});

export const withdrawInvitation = adminAction({
  says: ({ by, tenant }) => `${by} withdraws the newest invitation to ${tenant}`,
  when: (scene) => newest(scene) && isOpen(newest(scene)),
  request: (scene) => ({
    api: `DELETE /invitations/${newest(scene).id}`,
    form: `/invitations/${newest(scene).id}/revoke`,
  }),
  record: (scene) => Object.assign(newest(scene), { gone: true }),
});

/** Whatever any tenant holds must be gone now. The checks go on to try it. */
function noteReclaimed(account: Account, joined: Tenant) {
  lose(
    account,
    account.footholds.flatMap(({ secrets }) => secrets),
  );
  // The codes are new, though nobody has seen them yet.
  if (hasMoreThanPassword(account.secrets)) gain(account, { kind: 'recovery-code', codes: [] });
  account.words = new Set(account.words.has(joined) ? [joined] : []);
  account.signedOutAt = Date.now();
}

export const join: Action = {
  says: ({ person, tenant }) => `${person} accepts the newest invitation to ${tenant}`,
  when: (scene) => scene.account && newest(scene),
  async run(scene) {
    const { world, account } = scene;
    const invitation = newest(scene);
    const { url, tenant, role } = invitation;
    const opens = (await new Browser().open(url)).status === 200;
    agree(RIGHTS_END, { allowed: stands(invitation), happened: opens }, 'the invitation');
    if (!opens) return isOpen(invitation) ? 'void' : 'gone';

    // Reclaiming signs out whatever is older than its own sign-in, which is therefore a new one.
    const reclaims = hasWordFromOutside(account, tenant);
    if (reclaims) account.owner.browser = new Browser();
    const sitting = new Sitting(world, account);
    const answered = await whenSignedIn(sitting, async () => {
      await sitting.browser.open(url);
      await sitting.pressAny('Accept invitation');
    });
    if (!answered) return 'cannot sign in';
    if (isReclaiming(sitting) && !(await reclaim(sitting))) return 'cannot reclaim';
    const { alert } = sitting.browser;
    const allowed = invitationAdmits(invitation, account);
    agree(RIGHTS_END, { allowed, happened: !alert }, 'accepting the invitation');
    if (alert) return 'barred';

    invitation.gone = true;
    seat(account, tenant, role);
    if (!reclaims) return 'done';
    noteReclaimed(account, tenant);
    await signIn(sitting, { enrols: true });
    return 'reclaimed';
  },
};

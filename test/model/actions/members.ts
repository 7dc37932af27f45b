import { whenSignedIn } from '../browsing/sign-in.js';
import { Sitting } from '../browsing/sitting.js';
import { hold, NOTHING_ELSE } from '../principles.js';
import { isManagedBy, unseat } from '../rules/accounts.js';
import { hasPower, type Invitation, isOpen, isToken } from '../rules/rights.js';
import { type Action, adminAction, isMember, type Scene } from './action.js';

const onMember =
  (method: string, api: string, form: string) =>
  ({ account: { id } }: Scene) => ({
    api: `${method} /members/${id}${api}`,
    form: `/members/${id}/${form}`,
  });

const isSelf = ({ by, account }: Scene) => by === account;

/** A tenant keeps its last admin. */
const mayBeLastAdmin = ({ account, tenant }: Scene) => account.seats.get(tenant).role === 'admin';

const reachesAccount = ({ by, account, tenant }: Scene) =>
  by === 'operator' || isManagedBy(account, tenant);

function barFrom({ world, account }: Scene, chosen: (invitation: Invitation) => boolean) {
  for (const { barred } of world.invitations.filter(chosen)) barred.add(account);
}

export const suspend = adminAction({
  says: ({ by, person, tenant }) => `${by} suspends ${person} in ${tenant}`,
  when: isMember,
  request: onMember('PUT', '/suspension', 'suspend'),
  // A token that has lost its issuer still suspends.
  entitled: ({ by, tenant }) =>
    isToken(by) ? by.tenant === tenant && isOpen(by) : hasPower(by, tenant),
  forbidden: isSelf,
  excused: mayBeLastAdmin,
  record(scene) {
    const { by, account, tenant } = scene;
    barFrom(scene, (invitation) => by === 'operator' || invitation.tenant === tenant);
    if (reachesAccount(scene)) {
      account.suspendedBy = by === 'operator' ? by : (account.suspendedBy ?? tenant);
      account.signedOutAt = Date.now();
    }
    if (by === 'operator') return;
    Object.assign(account.seats.get(tenant), { suspended: true, suspendedAt: Date.now() });
  },
});

export const lift = adminAction({
  says: ({ by, person, tenant }) => `${by} lifts the suspension of ${person} in ${tenant}`,
  when: ({ account, tenant }) =>
    account?.seats.has(tenant)
      ? account.seats.get(tenant).suspended || account.suspendedBy
      : account?.left.get(tenant)?.suspended || account?.suspendedBy === tenant,
  request: (scene) => ({
    api: `DELETE /members/${scene.account.id}/suspension`,
    form: `/${isMember(scene) ? 'members' : 'barred'}/${scene.account.id}/lift`,
  }),
  forbidden: ({ by, account, tenant }) =>
    by !== 'operator' && (account.suspendedBy ?? tenant) !== tenant,
  record({ account, tenant }) {
    const marks = account.seats.get(tenant) ?? account.left.get(tenant);
    if (marks) marks.suspended = false;
    account.suspendedBy = undefined;
  },
});

export const signOut = adminAction({
  says: ({ by, person, tenant }) => `${by} signs ${person} out of ${tenant}`,
  when: (scene) => isMember(scene) && !isSelf(scene),
  request: onMember('POST', '/sign-out', 'sign-out'),
  record(scene) {
    const { account, tenant } = scene;
    if (reachesAccount(scene)) account.signedOutAt = Date.now();
    else account.seats.get(tenant).signedOutAt = Date.now();
  },
});

export const remove = adminAction({
  says: ({ by, person, tenant }) => `${by} removes ${person} from ${tenant}`,
  when: isMember,
  request: onMember('DELETE', '', 'remove'),
  excused: mayBeLastAdmin,
  record(scene) {
    barFrom(scene, ({ tenant }) => tenant === scene.tenant);
    unseat(scene.account, scene.tenant, 'removed');
  },
});

export const setRole = adminAction({
  says: ({ by, person, tenant, role }) => `${by} gives ${person} the role ${role} in ${tenant}`,
  when: (scene) => isMember(scene) && scene.account.seats.get(scene.tenant).role !== scene.role,
  request: ({ account: { id }, role }) => ({
    api: `PUT /members/${id}/role`,
    form: `/members/${id}/make-${role}`,
    fields: { role },
  }),
  excused: mayBeLastAdmin,
  record(scene) {
    const { account, tenant, role } = scene;
    account.seats.get(tenant).role = role;
    if (role === 'member') barFrom(scene, (one) => one.tenant === tenant && one.role === 'admin');
  },
});

export const confirm = adminAction({
  says: ({ by, person, tenant }) => `${by} confirms ${person} in ${tenant}`,
  when: ({ account, tenant }) => account?.seats.get(tenant)?.onHold,
  request: onMember('POST', '/confirm', 'confirm'),
  record({ account, tenant }) {
    account.seats.get(tenant).onHold = false;
    for (const { confirmedBy } of account.footholds) confirmedBy.add(tenant);
  },
});

export const leave: Action = {
  says: ({ person, tenant }) => `${person} leaves ${tenant}`,
  when: isMember,
  async run(scene) {
    const { world, account, tenant } = scene;
    const sitting = new Sitting(world, account);
    const answered = await whenSignedIn(sitting, async () => {
      await sitting.open(`/account/leave/${tenant.slug}`);
      await sitting.pressAny('Leave');
    });
    if (!answered) return 'cannot sign in';
    const { alert } = sitting.browser;
    hold(NOTHING_ELSE, !alert || mayBeLastAdmin(scene), `the answer was "${alert}"`);
    if (!alert) unseat(account, tenant, 'left');
    return alert ? 'refused' : 'done';
  },
};

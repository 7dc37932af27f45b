import type fc from 'fast-check';
import { type Cast, companies, GROUPS } from './cast.js';
import { admit } from './opening.js';
import { either, inOrder, maybe, OPERATOR, piecesFor, refound } from './pieces.js';
import type { Step } from './step.js';

// Steps that are drawn one by one would hardly ever meet. A plot gives a right, lets something
// happen to its source or its target, and then uses it. It only makes a sequence likely: what must
// come of it is for the model to say.

const [PAT, MAX, NOA] = ['pat', 'max', 'noa'].map((person) => ({ person }));
const WITH_APP: Partial<Cast> = { brings: ['password', 'totp'] };
const STRICT: Partial<Cast> = { level: 'phr', graceDays: 0 };
const STRONGEST: Partial<Cast> = { brings: ['passkey', 'password', 'totp'] };
const OPS: Partial<Cast> = { group: 'ops', otherGroup: GROUPS[1] };
const GATE: Partial<Cast> = { gated: true, api: undefined };
const DEVICE: Partial<Cast> = { device: true };

type Plot = (pieces: ReturnType<typeof piecesFor>) => fc.Arbitrary<Step[]>;

const PLOTS: Record<string, Plot> = {
  anythingAtAll: ({ anything }) => inOrder(anything, anything, anything, anything),

  linkReachesOtherTenants: ({
    act,
    byAdmin,
    elsewhere,
    useLink,
    briefOperator,
    person,
    other,
    third,
  }) =>
    inOrder(
      act('issueLink', byAdmin),
      either(useLink, useLink, useLink, act('useLink')),
      maybe(act('plantPasskey')),
      either(
        inOrder(act('leave', elsewhere), admit(person, other)),
        inOrder(act('remove', elsewhere), admit(person, other)),
        briefOperator(),
      ),
      act('confirm', elsewhere),
      act('confirm', OPERATOR, { tenant: third }),
      maybe([act('issueLink', OPERATOR), act('useLink', { binds: 'password' })]),
    ),

  linkOutlivesItsIssuer: ({ act, byAdmin, whileOut, useLink }) =>
    inOrder(act('issueLink', byAdmin), maybe(act('openLink')), whileOut(maybe(useLink)), useLink),

  linkOutlivesItsTarget: ({ act, upset, useLink }) =>
    inOrder(
      act('issueLink'),
      maybe(act('openLink')),
      either(upset, upset, act('withdrawLink')),
      useLink,
    ),

  invitationOutlivesItsSource: ({ act, byAdmin, whileOut, upset }) =>
    inOrder(
      act('invite', byAdmin),
      either(
        whileOut(either(act('join'), act('invite', byAdmin))),
        upset,
        act('withdrawInvitation'),
      ),
      act('join'),
    ),

  adminReturnsByAnOldInvitation: ({ act, byAdmin, onAdmin, whileOut }) =>
    inOrder(
      either(act('invite', byAdmin, { role: 'admin' }), act('invite', OPERATOR, { role: 'admin' })),
      whileOut(act('join', onAdmin)),
    ),

  tokenOutlivesItsIssuer: ({
    act,
    byAdmin,
    byToken,
    onAdmin,
    briefOperator,
    whileOut,
    upset,
    useLink,
    colleague,
  }) =>
    inOrder(
      act('issueToken', byAdmin),
      either(act('issueLink', byToken), act('invite', byToken)),
      either(
        whileOut(either(act('suspend', byToken), act('invite', byToken), briefOperator(onAdmin))),
        whileOut(act('signOut', byToken), act('adoptToken', { by: colleague })),
        either(act('revokeToken'), upset),
      ),
      maybe(act('adoptToken', byAdmin)),
      either(useLink, act('join'), act('setPolicy', byToken)),
      act('lift', OPERATOR),
    ),

  managedAccountMovesOn: ({ act, tenant, other }) =>
    inOrder(
      act('createManaged', MAX),
      either(
        inOrder(act('issueLink', MAX), maybe(act('useLink', MAX))),
        inOrder(act('plantPasskey', MAX), maybe(act('addFactor', MAX))),
        act('addFactor', MAX),
        refound(tenant),
      ),
      either(admit('max', other), admit('max', other), admit('max', tenant)),
      either(act('useLink', MAX), act('issueLink', MAX)),
    ),

  managedAccountIsPutOut: ({ act, byAdmin }) =>
    inOrder(
      act('createManaged', byAdmin, NOA),
      act('suspend', NOA),
      maybe(act('remove', NOA)),
      act('lift', NOA),
    ),

  policyTightensOnTokens: ({ act, elsewhere }) =>
    inOrder(
      act('signIn', WITH_APP),
      either(act('setPolicy', { level: 'phr' }), act('setPolicy', elsewhere)),
      either(act('letTimePass'), act('addFactor'), act('singleSignOn')),
      act('setPolicy', OPERATOR, { level: 'single' }),
      act('setPolicy', elsewhere, { level: 'single' }),
    ),

  tokensOutliveTheirSignIn: ({ act, upset }) =>
    inOrder(
      either(act('signIn', WITH_APP), act('signIn', STRONGEST)),
      either(upset, upset, act('addFactor'), act('removeFactor')),
      act('singleSignOn'),
      maybe(act('useTokens')),
    ),

  graceIsGivenLate: ({ act, tenant }) =>
    inOrder(
      admit('pat', tenant),
      maybe(act('issueLink', PAT)),
      act('setPolicy', STRICT),
      act('setPolicy', STRICT, { graceDays: 14 }),
      act('signIn', PAT, { brings: ['password'] }),
      act('letTimePass'),
      act('setPolicy', OPERATOR, { level: 'single' }),
    ),

  otherTenantIsLeft: ({ act, elsewhere, person, other }) =>
    inOrder(
      act('setPolicy', elsewhere, STRICT),
      either(
        act('signInByLeaving', WITH_APP),
        act('signInByLeaving', WITH_APP),
        act('signInByLeaving'),
      ),
      act('setPolicy', elsewhere, { level: 'single' }),
      maybe(admit(person, other)),
    ),

  groupEndsBehindAGate: ({ act, upset, byAdmin, tenant }) => {
    const [create, put] = [act('createGroup', OPS, OPERATOR), act('putInGroup', OPS, byAdmin)];
    return inOrder(
      create,
      put,
      act('signIn', STRONGEST, GATE),
      act('takeOutOfGroup', OPS, OPERATOR),
      act('putInGroup', OPS, OPERATOR),
      either(act('signOut', byAdmin), upset),
      act('singleSignOn', GATE, { shared: true }),
      either(
        act('takeOutOfGroup', OPS),
        inOrder(act('renameGroup', OPS), create),
        inOrder(act('deleteGroup', OPS), maybe(put), create),
        inOrder(either(act('deleteGroup', OPS), refound(tenant)), create),
      ),
      act('singleSignOn', GATE),
    );
  },

  deviceFlowIsForbidden: ({ act, elsewhere, upset }) => {
    const ban = { ...OPERATOR, level: 'single', forbidsDevices: true } as const;
    const again = either(act('singleSignOn', DEVICE), act('signIn', STRONGEST, DEVICE));
    const banned = (where: Partial<Cast>) =>
      inOrder(
        act('setPolicy', where, ban),
        again,
        act('setPolicy', where, ban, { forbidsDevices: false }),
      );
    return inOrder(
      act('setDeviceGrant', DEVICE, { takesDevices: true }),
      act('signIn', STRONGEST, DEVICE),
      either(banned({}), banned(elsewhere), banned(elsewhere), inOrder(upset, again)),
      maybe(inOrder(act('setDeviceGrant', DEVICE, { takesDevices: false }), maybe(again))),
    );
  },

  apiAsksForMore: ({ act }) => {
    const forApi = (api: Cast['api']) => ({ gated: false, api });
    return inOrder(
      either(act('signIn', WITH_APP, forApi('mfa')), act('signIn', WITH_APP, forApi('phr'))),
      act('singleSignOn', forApi('phr')),
    );
  },

  factorsChange: ({ act, anything }) =>
    inOrder(
      act('addFactor'),
      either(act('removeFactor'), act('removeFactor', { factor: 'password' }), anything),
      either(act('recoverUnaided'), act('recoverUnaided', { brings: ['totp', 'recovery-code'] })),
      act('signIn'),
    ),
};

/** Each plot, with a company of its own. */
export const plots = Object.values(PLOTS).map((plot) =>
  companies.chain((company) => plot(piecesFor(company))),
);

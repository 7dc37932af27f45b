// Every kind of account and of policy that the enumerations go through.
export const NOW = Date.UTC(2030, 0, 1);
export const LEVELS = ['single', 'mfa', 'phr', 'phrh'];
export const LISTED = 'listed-model';

const TRAITS = {
  synced: { deviceBound: false, attested: false, aaguid: 'other-model' },
  /** It claims the listed model, on its own word. */
  bound: { deviceBound: true, attested: false, aaguid: LISTED },
  attested: { deviceBound: true, attested: true, aaguid: 'other-model' },
  listed: { deviceBound: true, attested: true, aaguid: LISTED },
};

export const password = { method: 'password', factorId: 'password' };
export const app = { method: 'totp', factorId: 'app' };
export const codes = { method: 'recovery-code', factorId: 'codes' };
const keyOf = (method) => (kind) => ({ method, factorId: `${kind} ${method}`, key: TRAITS[kind] });
export const passkey = keyOf('passkey');
export const securityKey = keyOf('security-key');
export const unproven = { ...passkey('synced'), factorId: 'unproven passkey', unproven: true };

/** Every way to take one choice from each list. */
export const product = (...lists) =>
  lists.reduce((rows, list) => rows.flatMap((row) => list.map((item) => [...row, item])), [[]]);

export const subsets = (items) =>
  product(...items.map((item) => [[], [item]])).map((row) => row.flat());
export const owns = (factors, ...methods) => factors.some(({ method }) => methods.includes(method));
export const used = (factors, at = NOW) => factors.map((factor) => ({ ...factor, at }));

/** A security key without the app comes only by import. Codes never stand beside a password alone. */
export const ACCOUNTS = product(
  subsets([password, app, codes]),
  [
    [],
    [passkey('synced')],
    [passkey('attested')],
    [unproven],
    [passkey('synced'), passkey('listed')],
  ],
  [[], [securityKey('bound')], [securityKey('listed')]],
)
  .map((parts) => parts.flat())
  .filter((all) =>
    owns(
      all.filter((factor) => !factor.unproven),
      'password',
      'passkey',
    ),
  )
  .filter((all) => !all.includes(codes) || owns(all, 'passkey', 'security-key', 'totp'));

const BARS = [
  { level: 'mfa' },
  { level: 'phr' },
  { level: 'phr', keys: { deviceBound: true } },
  { level: 'phr', keys: { aaguids: [LISTED] } },
  { level: 'phrh' },
];

export const member = (policy, role = 'member', tenant = 'north') => ({ tenant, role, policy });
export const inGrace = (bar, before, until = NOW + 1) => ({ ...bar, grace: { until, before } });

const PLACES = [
  [],
  ...BARS.map((bar) => [member(bar)]),
  ...BARS.map((bar) => [member(inGrace(bar, { level: 'single' }))]),
  [member(inGrace({ level: 'phrh' }, { level: 'mfa' }))],
  [member(inGrace({ level: 'phr' }, { level: 'single' }, NOW))],
  [member({ level: 'single', adminLevel: 'phr', forbidRememberedBrowsers: true }, 'admin')],
  [member({ level: 'single', adminLevel: 'phr', forbidRememberedBrowsers: true })],
  [member(BARS[3]), member(BARS[4], 'member', 'south')],
  [member({ level: 'single' }, 'admin')],
];

export const standing = (factors, more = {}) => ({
  factors,
  places: [],
  serverLevel: 'single',
  mailbox: false,
  hostPassword: false,
  oneProofRecovery: false,
  attestation: true,
  now: NOW,
  ...more,
});

/** Every account under every policy. Roots are absent too, wherever a policy depends on them. */
export const STANDINGS = product(ACCOUNTS, LEVELS, PLACES, [true, false])
  .map(([factors, serverLevel, places, attestation]) =>
    standing(factors, { serverLevel, places, attestation }),
  )
  .filter(
    ({ attestation, serverLevel, places }) =>
      attestation || /phrh|aaguids/.test(JSON.stringify([serverLevel, places])),
  );

/** Collects broken rules, since one `expect` for each of so many states would be slow. */
export function findings() {
  const found = new Map();
  const check = (holds, rule, ...example) => {
    if (holds || found.has(rule)) return;
    found.set(
      rule,
      JSON.stringify(example, (_, value) => value?.factorId ?? value),
    );
  };
  return { check, broken: () => Object.fromEntries(found) };
}

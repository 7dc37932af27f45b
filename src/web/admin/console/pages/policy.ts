import { parseInput } from '../../../../admin/operation/parse-input.js';
import type { PolicyInput } from '../../../../admin/tenants/policy.js';
import {
  policyInput,
  previewPolicy,
  savePolicy,
  showPolicy,
} from '../../../../admin/tenants/policy.js';
import type { PolicyView } from '../../../../admin/tenants/tenant-view.js';
import type { Outcome, Refusal } from '../../../../outcomes/outcome.js';
import { LEVELS } from '../../../../policy/levels.js';
import { DAY } from '../../../../runtime/clock.js';
import type { Form } from '../../../http/form.js';
import { notice } from '../../../page/respond.js';
import { segments } from '../frame/chart.js';
import {
  type AdminHandler,
  type AdminVisit,
  type ConsoleRoute,
  filled,
  withQuery,
} from '../frame/console.js';
import { goTo, queryOf, show, tenantPath } from '../frame/pages.js';

const FIELDS = [
  'level',
  'adminLevel',
  'deviceBound',
  'aaguids',
  'maxSessionMinutes',
  'forbidRememberedBrowsers',
  'forbidDeviceFlow',
  'graceDays',
];

/** Offered for a first policy. For a later one it would reopen a grace period that is over. */
const SUGGESTED_GRACE_DAYS = 14;

type Fields = Record<string, string>;

function policyFrom(fields: Fields): Outcome<{ input: PolicyInput }> {
  const aaguids = fields.aaguids?.split(/[\s,;]+/).filter(Boolean);
  const deviceBound = fields.deviceBound ? true : undefined;
  return parseInput(policyInput, {
    level: fields.level,
    adminLevel: fields.adminLevel,
    keys: deviceBound || aaguids ? { deviceBound, aaguids } : undefined,
    maxSessionMinutes: fields.maxSessionMinutes && Number(fields.maxSessionMinutes),
    forbidRememberedBrowsers: fields.forbidRememberedBrowsers ? true : undefined,
    forbidDeviceFlow: fields.forbidDeviceFlow ? true : undefined,
    graceDays: Number(fields.graceDays ?? 0),
  });
}

function fieldsOf(policy: PolicyView, now: number): Fields {
  const { graceUntil, keys } = policy;
  const isFirst = policy.level === 'single' && !policy.adminLevel;
  const daysLeft = graceUntil && Math.ceil((Date.parse(graceUntil) - now) / DAY);
  return {
    level: policy.level,
    adminLevel: policy.adminLevel ?? '',
    deviceBound: keys?.deviceBound ? 'yes' : '',
    aaguids: keys?.aaguids?.join('\n') ?? '',
    maxSessionMinutes: String(policy.maxSessionMinutes ?? ''),
    forbidRememberedBrowsers: policy.forbidRememberedBrowsers ? 'yes' : '',
    forbidDeviceFlow: policy.forbidDeviceFlow ? 'yes' : '',
    graceDays: String(daysLeft ?? (isFirst ? SUGGESTED_GRACE_DAYS : 0)),
  };
}

function showForm(
  admin: AdminVisit,
  fields: Fields,
  message?: Refusal,
): Promise<Refusal | undefined> {
  const attestation = admin.core.trust !== undefined;
  return show(admin, 'policy', { message, fields, attestation, levels: LEVELS });
}

/** Coming back from the preview, the form has what was typed. */
const edit: AdminHandler = async (admin) => {
  const policy = await showPolicy.run(admin);
  if (!policy.ok) return policy;
  const typed = filled(queryOf(admin), FIELDS);
  return showForm(admin, typed.level ? typed : fieldsOf(policy, admin.core.clock()));
};

/** The preview changes nothing and has its own address, so it survives a new sign-in. */
const preview: AdminHandler = async (admin) => {
  const fields = filled(queryOf(admin), FIELDS);
  const parsed = policyFrom(fields);
  if (!parsed.ok) return showForm(admin, fields, parsed);
  const seen = await previewPolicy.run(admin, parsed.input);
  if (!seen.ok) return seen;
  const { complies, willEnrol, needsHelp, locksYouOut } = seen;
  return show(admin, 'preview', {
    fields,
    locksYouOut,
    policy: parsed.input,
    groups: { needsHelp, willEnrol, complies },
    segments: segments({
      complies: complies.count,
      willEnrol: willEnrol.count,
      needsHelp: needsHelp.count,
    }),
    editPath: withQuery(tenantPath(admin, '/policy'), fields),
  });
};

const posted = (form: Form): Fields => filled(form, FIELDS);

const save: AdminHandler = async (admin) => {
  const fields = posted(admin.form);
  const parsed = policyFrom(fields);
  const saved = parsed.ok ? await savePolicy.run(admin, parsed.input) : parsed;
  if (!saved.ok) return showForm(admin, fields, saved);
  return goTo(admin, tenantPath(admin, '/policy'), notice('policy-saved'));
};

export const POLICY_ROUTES: ConsoleRoute[] = [
  { method: 'GET', path: '/admin/tenants/:slug/policy', handle: edit },
  { method: 'GET', path: '/admin/tenants/:slug/policy/preview', handle: preview },
  {
    method: 'POST',
    path: '/admin/tenants/:slug/policy',
    handle: save,
    from: (visit) => withQuery(tenantPath(visit, '/policy/preview'), posted(visit.form)),
  },
];

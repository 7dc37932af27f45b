import { ACR } from '../../../src/index.js';

// What each line of "What `configure` changes" in docs/plugin.md allows, and no more.

const isAdded = ({ plain }) => plain === undefined;
const added = (path) => (found) => path.test(found.path) && isAdded(found);
const inSteps =
  (...names) =>
  ({ step }) =>
    names.some((name) => step.split(/[,:]/)[0] === name);
const both = (first, second) => (found) => first(found) && second(found);
const either =
  (...ways) =>
  (found) =>
    ways.some((way) => way(found));

/** From a refusal on, the two hosts part ways. `shows` must be among what differs. */
const partingAt = (step, shows) => ({
  allows: inSteps(step),
  shows: (found) => JSON.stringify(found.plugin)?.includes(shows),
});

const LISTS =
  /^body\/(acr_values|claims|scopes|ui_locales|response_types|prompt_values)_supported$/;
const onlyGrows = ({ path, plain = [], plugin }) =>
  LISTS.test(path) && plain.every((value) => plugin.includes(value));

const hasOnlyProofs = ({ path, plugin }) =>
  /upsert.*\/claims$/.test(path) && Object.keys(plugin).join() === 'oidc-passkeys:proofs';
const SIGN_IN_CLAIMS = ['acr', 'auth_time'];

export const INTENDED = {
  Discovery: {
    allows: both(
      inSteps('discovery'),
      either(onlyGrows, ({ path }) => path === 'body/claims_parameter_supported'),
    ),
  },
  Paths: partingAt('a path of the plugin', 'oidc-passkeys'),
  'Request limit': partingAt('one request too many', '429'),
  'Pages that you lack': {
    allows: inSteps('a first sign-in', 'a development page', 'an error page', 'a signed-out page'),
  },
  Cookies: { allows: added(/^cookies\/(passkeys_\w+ at |[\w.]+ at [\w/]*\/sign-in\/\*$)/) },
  'Cookie keys': { allows: added(/^cookies\/_interaction(_resume)?\.sig at /) },
  Tokens: {
    allows: either(
      added(/(id_token|id_token_hint)\/(acr|amr|auth_time)$/),
      added(
        /^(body|body\/access_token|adapter\/AccessToken.upsert\/\d\/1\/extra)\/(acr|auth_time)$/,
      ),
      both(added(/^adapter\/AccessToken.upsert\/\d\/1\/extra$/), ({ plugin }) =>
        Object.keys(plugin).every((name) => SIGN_IN_CLAIMS.includes(name)),
      ),
    ),
  },
  'A login with no `acr` or `amr`': {
    allows: both(added(/\/(acr|amr)$/), ({ plugin }) =>
      [ACR.single, 'pwd'].includes(String(plugin)),
    ),
  },
  'A login that claims a level': {
    allows: both(
      inSteps('a login that claims a level'),
      ({ plain, plugin }) =>
        ['phr', 'otp'].includes(String(plain)) && [ACR.single, ''].includes(String(plugin)),
    ),
  },
  'A login that is too old': partingAt('a stale login', 'login_required'),
  'A login of a stranger': partingAt('a login of a stranger', 'access_denied'),
  '`prompt.details`': {
    allows: either(
      added(/prompt\/details\/passkeys$/),
      both(added(/prompt\/details\/max_age$/), ({ plugin }) => plugin === '0'),
    ),
  },
  'Stored data': {
    allows: either(
      added(/(Session.upsert\/\d\/1|\/login)\/passkeys$|\/claims\/oidc-passkeys:proofs$/),
      both(isAdded, hasOnlyProofs),
    ),
  },
  'The `claims` parameter': {
    allows: ({ step, leftClaimsOff }) => leftClaimsOff && step.startsWith('claims '),
  },
  'An essential `acr`': partingAt(
    'an essential acr that nobody lists',
    'unmet_authentication_requirements',
  ),
  'The `enrol` parameter': partingAt('an unknown value of enrol', 'enrol must be'),
  'Client metadata': partingAt('a registration with a tenant', 'set by the operator'),
};

import { apiFacts } from './api.js';
import { commandFacts } from './commands.js';
import { exportFacts, templateFacts } from './package.js';
import { routeFacts } from './routes.js';
import { optionFacts, settingFacts, variableFacts } from './settings.js';

/** Each reads today's facts of one kind. The file of that name in `released/` has the release's. */
export const READERS: Record<string, () => string[] | Promise<string[]>> = {
  exports: exportFacts,
  commands: commandFacts,
  settings: settingFacts,
  options: optionFacts,
  variables: variableFacts,
  routes: routeFacts,
  api: apiFacts,
  templates: templateFacts,
};

// Gets at once what the tests would each get when they need it. They can then run side by side.
import { findChromium } from '../test/support/chromium.js';
import { findMongod } from '../test/support/find-mongod.js';
import { findKeycloak } from '../test/support/keycloak.js';
import { builtGoApp, DEBIAN, fromDebian, pythonWithAuthlib } from './tools.js';

await Promise.all([
  findChromium(),
  findMongod(),
  findKeycloak('dev-file'),
  builtGoApp(),
  pythonWithAuthlib(),
  ...Object.keys(DEBIAN).map(fromDebian),
]);

// Gets at once what the tests would each get when they need it. They can then run side by side.
import { findChromium } from '../support/chromium.js';
import { findMongod } from '../support/find-mongod.js';
import { findKeycloak } from '../support/keycloak.js';
import { findPgBouncer } from '../support/pgbouncer.js';
import { findPostgres } from '../support/postgres.js';
import {
  builtGoApp,
  CONDA_FORGE,
  DEBIAN,
  fromCondaForge,
  fromDebian,
  pythonWithAuthlib,
} from './tools.js';

await Promise.all([
  findChromium(),
  findMongod(),
  findPostgres(),
  findPgBouncer(),
  findKeycloak('dev-file'),
  builtGoApp(),
  pythonWithAuthlib(),
  ...Object.keys(DEBIAN).map(fromDebian),
  ...Object.keys(CONDA_FORGE).map(fromCondaForge),
]);

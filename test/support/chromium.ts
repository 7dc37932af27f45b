import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import type { Browser, LaunchOptions } from 'playwright-core';
import { installFromDebian } from './debian.js';
import { CACHE, findProgram, run } from './services.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome'];
const DOWNLOADED_NAMES = ['chrome', 'chrome.exe', 'Chromium', 'Google Chrome for Testing'];
const DOWNLOADS = join(CACHE, 'playwright');

/**
 * The address bar's pop-ups are pages of their own, which cost each new profile a second of CPU.
 * The flag replaces Playwright's, so the other lines repeat those of its features that matter here.
 */
const FEATURES_OFF = [
  'WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI,PreloadTopChromeWebUI',
  'AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,HttpsUpgrades,PaintHolding',
  'HttpsFirstBalancedModeAutoEnable,AvoidCorsURLLoaderRestartOnRedirect,Translate,AimEnabled',
  'LensOverlay,MediaRouter,OptimizationHints,NetworkTimeServiceQuerying',
];

const FLAGS = [
  `--disable-features=${FEATURES_OFF}`,
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
];

/** For `describe.skipIf(!HAS_CHROMIUM)`. The run's last lines say when it is false. */
export const HAS_CHROMIUM = !process.env.TEST_WITHOUT_CHROMIUM;

let found: Promise<string> | undefined;

/** The path of a Chromium: from CHROMIUM_PATH, the PATH, Debian or Playwright's download. */
export function findChromium(): Promise<string> {
  found ??= search();
  return found;
}

export async function launchChromium(options: LaunchOptions = {}): Promise<Browser> {
  const { chromium } = await import('playwright-core');
  const args = [...FLAGS, ...(options.args ?? [])];
  return chromium.launch({ ...options, args, executablePath: await findChromium() });
}

async function search(): Promise<string> {
  const present = installed();
  if (present) return present;
  const reasons = [];
  for (const install of [() => installFromDebian('chromium'), fromPlaywright]) {
    await install().catch((error) => reasons.push(String(error).trim()));
    const path = installed();
    if (path) return path;
  }
  throw new Error(`Install Chromium, or set CHROMIUM_PATH.\n${reasons.join('\n')}`);
}

function installed(): string | undefined {
  return findProgram('CHROMIUM_PATH', NAMES) ?? downloaded();
}

function downloaded(): string | undefined {
  if (!existsSync(DOWNLOADS)) return undefined;
  const files = readdirSync(DOWNLOADS, { recursive: true, encoding: 'utf8' });
  const program = files.find((file) => DOWNLOADED_NAMES.includes(basename(file)));
  return program && join(DOWNLOADS, program);
}

async function fromPlaywright(): Promise<void> {
  console.error(`Fetching Chromium into ${DOWNLOADS}`);
  const folder = dirname(createRequire(import.meta.url).resolve('playwright-core/package.json'));
  await run(process.execPath, [join(folder, 'cli.js'), 'install', '--no-shell', 'chromium'], {
    env: { ...process.env, PLAYWRIGHT_BROWSERS_PATH: DOWNLOADS },
  });
}

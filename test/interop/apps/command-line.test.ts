import { test } from 'vitest';
import { ACR } from '../../../src/index.js';
import { Visitor } from '../../support/visitor.js';
import { clientPath } from '../tools.js';
import { asModule } from './manual.js';
import { signIn, stageFor } from './stage.js';
import { startTool } from './tool.js';

const stage = stageFor('A command-line tool with openid-client', {});

function startCommand(context, ...args) {
  const main = clientPath('command-line/main.js');
  const tool = startTool(context, process.execPath, [main, stage.issuer, ...args]);
  const claims = async () => JSON.parse((await tool.output()).trim().split('\n').at(-1));
  return { ...tool, claims };
}

async function typeDeviceCode(context) {
  const tool = startCommand(context, asModule(stage.manual.js[0]));
  const [, address, code] = await tool.printed(/Open (\S+) and type (\S+)\n/);
  const browser = await new Visitor().open(address);
  const field = browser.page.querySelector('input:not([type=hidden])').getAttribute('name');
  await browser.press('Continue', { [field]: code });
  return { tool, browser };
}

// A tool polls every five seconds, so these wait side by side.
test.concurrent('the device flow signs the tool in, and it refreshes', async (context) => {
  const person = await stage.person();
  const { tool, browser } = await typeDeviceCode(context);
  await browser.press('Allow');
  await signIn(browser, person);
  await browser.press('Allow');
  context.expect(await tool.claims()).toMatchObject({ sub: person.id, acr: ACR.single });
});

test.concurrent('the tool is told when its code is denied', async (context) => {
  const { tool, browser } = await typeDeviceCode(context);
  await browser.press('Deny');
  await context.expect(tool.output()).rejects.toThrow(/access_denied/);
});

test.concurrent('a redirect to a random port signs the tool in', async (context) => {
  const person = await stage.person();
  const tool = startCommand(context);
  const [, address] = await tool.printed(/Open (\S+)\n/);
  const browser = await signIn(await new Visitor().open(address), person);
  await browser.press('Allow');
  context.expect(browser.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/callback\?/);
  context.expect(await tool.claims()).toMatchObject({ sub: person.id, acr: ACR.single });
});

test.concurrent('only the port of the redirect address is free', async (context) => {
  const [, address] = await startCommand(context).printed(/Open (\S+)\n/);
  const response = await new Visitor().fetch(address.replace('%2Fcallback', '%2Felsewhere'));
  context.expect([response.status, response.headers.get('location')]).toEqual([400, null]);
});

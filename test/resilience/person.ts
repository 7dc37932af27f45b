import { randomUUID } from 'node:crypto';
import { findClaimant } from '../../src/accounts/repository.js';
import { SoftwareAuthenticator, totpCode } from '../../src/testing/index.js';
import { Browser } from './browser.js';
import type { Cluster } from './cluster.js';
import { must, until } from './trial.js';

const PASSWORD = 'plum orbit ladder forty-one';
export const STEP = 30_000;

const currentStep = () => Math.floor(Date.now() / STEP);

/** It keeps no counter, so only a spent challenge stops an answer from counting twice. */
export const newPasskey = ({ issuer }: Cluster) =>
  new SoftwareAuthenticator({ origin: issuer, synced: true });

/** Each way of enrolling calls `acknowledged` as soon as the server has said yes. */
export class Person {
  readonly passkey: SoftwareAuthenticator;
  readonly browser: Browser;
  codes: string[] = [];
  appUri = '';
  appStep = 0;

  constructor(
    readonly cluster: Cluster,
    readonly login: string = randomUUID(),
  ) {
    this.passkey = newPasskey(cluster);
    this.browser = new Browser(cluster);
  }

  async account() {
    const { account } = await findClaimant(this.cluster.core, this.login);
    must(account, `there is no account ${this.login}`);
    return account;
  }

  async openSignUp(path = '/account'): Promise<this> {
    await this.browser.open(this.cluster.issuer + path);
    await this.browser.press('Create an account');
    return this;
  }

  firstPasskey() {
    return this.browser.credential('Create a passkey', this.passkey, { login: this.login });
  }

  async signUpWithPasskey(acknowledged = () => {}): Promise<this> {
    await this.openSignUp();
    const next = await this.browser.commit('Create a passkey', await this.firstPasskey());
    acknowledged();
    return this.#saveCodes(next);
  }

  async signUpWithPassword(acknowledged = () => {}): Promise<this> {
    const { browser, login } = await this.openSignUp();
    await browser.press('Use a password instead');
    const next = await browser.commit('Create account', { login, password: PASSWORD });
    acknowledged();
    await browser.open(next);
    return this;
  }

  /** With the oldest code that is still accepted, which leaves two for sign-ins without a wait. */
  async setUpApp(acknowledged = () => {}): Promise<this> {
    const { browser } = this;
    await browser.press('Set up authenticator app');
    this.appUri = String(browser.page.querySelector('a[href^=otpauth]')?.getAttribute('href'));
    this.appStep = Math.floor((Date.now() + STEP / 2) / STEP) - 1;
    const next = await browser.commit('Verify', { code: this.#code() });
    acknowledged();
    return this.#saveCodes(next);
  }

  async nextAppCode(): Promise<string> {
    this.appStep = Math.max(this.appStep + 1, currentStep());
    await until('the next app code', () => this.appStep <= currentStep() + 1);
    return this.#code();
  }

  async signInWithPasskey(parameters = {}, key = this.passkey): Promise<Browser> {
    const browser = await new Browser(this.cluster).authorize(parameters);
    return browser.ceremony('Sign in with a passkey', key);
  }

  async givePassword(): Promise<Browser> {
    const browser = await new Browser(this.cluster).authorize();
    return browser.press('Sign in', { login: this.login, password: PASSWORD });
  }

  /** A new browser, at the field for a recovery code. */
  async startRecovery(): Promise<Browser> {
    const browser = await new Browser(this.cluster).authorize();
    await browser.press("Can't sign in?");
    await browser.press('Continue', { login: this.login });
    return browser.press('Use a recovery code');
  }

  #code(): string {
    return totpCode(this.appUri, this.appStep * STEP);
  }

  async #saveCodes(page: string): Promise<this> {
    await this.browser.open(page);
    this.codes = this.browser.page.querySelectorAll('code').map(({ text }) => text);
    await this.browser.press('I have saved these codes');
    return this;
  }
}

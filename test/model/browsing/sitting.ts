import { newPasskey, newSecurityKey, nextCode } from '../../support/people.js';
import { type Account, gain, type Holder, working } from '../rules/accounts.js';
import type { Kind, Secret } from '../rules/secrets.js';
import type { World } from '../world.js';
import type { Browser } from './browser.js';

const STRONGEST_FIRST: Kind[] = ['passkey', 'security-key', 'totp', 'recovery-code', 'password'];

const KEY_BUTTONS = { passkey: 'Sign in with a passkey', 'security-key': 'Use security key' };

let made = 0;

export const newPassword = () =>
  ({ kind: 'password', password: `plum orbit ladder ${++made}` }) as const;

interface Setting {
  holder?: Holder;
  browser?: Browser;
  brings?: Secret[];
}

/** Someone at a browser. Whatever they add to the account there, the model learns that they hold. */
export class Sitting {
  readonly world: World;
  readonly account: Account;
  readonly holder: Holder;
  readonly browser: Browser;
  /** What they have typed or touched so far. */
  readonly used: Secret[] = [];
  #brought?: Secret[];

  /** Unless they bring only some secrets, they have all of theirs that work. */
  constructor(
    world: World,
    account: Account,
    { holder = account.owner, browser = holder.browser, brings }: Setting = {},
  ) {
    Object.assign(this, { world, account, holder, browser });
    this.#brought = brings && [...brings];
  }

  /** The last recovery code is never spent, so the model need not count them. */
  get hand() {
    return (this.#brought ?? working(this.account, this.holder.secrets))
      .filter((secret) => !('codes' in secret) || secret.codes.length > 1)
      .toSorted((a, b) => STRONGEST_FIRST.indexOf(a.kind) - STRONGEST_FIRST.indexOf(b.kind));
  }

  open(path: string) {
    return this.browser.open(`${this.world.server.issuer}${path}`);
  }

  sees(control: string) {
    return this.browser.controls.includes(control);
  }

  /** Presses a control if the page has it, and says whether it had. */
  async pressAny(control: string, typed = {}) {
    const there = this.sees(control);
    if (there) await this.browser.press(control, typed);
    return there;
  }

  /** Gives one secret on a page that offers several ways, and says whether the page had that way. */
  async give(secret: Secret, buttons = KEY_BUTTONS) {
    const { browser } = this;
    const choice = browser.page.querySelector(`a[href$="use=${secret.kind}"]`);
    if (choice) await browser.open(choice.getAttribute('href'));
    if (!browser.page.querySelector(`input[name=method][value=${secret.kind}]`)) return false;
    if ('device' in secret) await browser.ceremony(buttons[secret.kind], secret.device);
    else if ('password' in secret) await browser.press('Verify', { password: secret.password });
    else if ('codes' in secret) await browser.press('Verify', { code: secret.codes.pop() });
    else await browser.press('Verify', { code: nextCode(secret) });
    this.used.push(secret);
    return true;
  }

  /** Makes a key on a new device. It is the account's only once it is passed to `keep`. */
  async createKey(kind: 'passkey' | 'security-key', button: string, typed = {}): Promise<Secret> {
    const device = (kind === 'passkey' ? newPasskey : newSecurityKey)(this.world.server);
    const name = `Key (${++made})`;
    await this.browser.ceremony(button, device, { ...typed, name });
    return { kind, name, device };
  }

  keep(secret: Secret) {
    gain(this.account, secret, this.holder);
    this.#brought?.push(secret);
  }

  async saveAnyCodes() {
    if (!this.sees('I have saved these codes')) return false;
    const codes = this.browser.page.querySelectorAll('code').map(({ text }) => text);
    this.keep({ kind: 'recovery-code', codes });
    await this.browser.press('I have saved these codes');
    return true;
  }
}

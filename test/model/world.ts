import type { startReadyServer } from '../limits/ready-server.js';
import type { Account } from './rules/accounts.js';
import type { Apps } from './rules/apps.js';
import type { Invitation, Link, Token } from './rules/rights.js';
import type { SignIn } from './rules/sign-ins.js';
import type { Group, Tenant } from './rules/tenants.js';

export type Server = Awaited<ReturnType<typeof startReadyServer>>;

let worlds = 0;

/** All that one story has brought about, as the model knows it. The lists have the newest last. */
export class World {
  readonly server: Server;
  readonly tenants = new Map<string, Tenant>();
  readonly accounts = new Map<string, Account>();
  readonly links: Link[] = [];
  readonly invitations: Invitation[] = [];
  readonly tokens: Token[] = [];
  readonly signIns: SignIn[] = [];
  /** With those that were deleted. */
  readonly groups: Group[] = [];
  /** Those that all tenants share. */
  apps: Apps;
  readonly #number = ++worlds;

  constructor(server: Server) {
    this.server = server;
  }

  /** Stories share a server, so each has slugs and logins of its own. */
  own(name: string) {
    return `${name}-${this.#number}`;
  }

  get rights() {
    return [...this.links, ...this.invitations, ...this.tokens];
  }

  /** A call to the admin API that must work. */
  async asOperator(method: string, path: string, fields?: object) {
    const { status, body } = await this.server.api(method, path, fields);
    if (status >= 300) throw new Error(`${method} ${path} answered ${status}: ${body.detail}`);
    return body;
  }

  async list(path: string) {
    return (await this.asOperator('GET', path)).items;
  }

  /** The ID of what was just added to one of a tenant's lists. */
  async newIdIn({ slug }: Tenant, list: string): Promise<string> {
    const items = await this.list(`/tenants/${slug}/${list}`);
    return items.find(({ id }) => !this.rights.some((right) => right.id === id)).id;
  }
}

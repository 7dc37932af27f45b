import type { SoftwareAuthenticator } from '../../src/testing/index.js';
import { Visitor } from '../support/visitor.js';
import { CALLBACK, CLIENT, type Cluster } from './cluster.js';
import { Interrupted, must } from './trial.js';

export interface Answer {
  /** 0 when the connection broke. */
  status: number;
  location: string;
  body: string;
}

/** A request that is ready to go, so that many can leave in the same moment. */
export type Shot = (turn: number) => Promise<Answer>;

export const OFFLINE = { scope: 'openid offline_access', prompt: 'consent' };

export const isInterrupted = ({ status }: { status: number }) => status === 0 || status === 503;

export async function answerTo(url: string, init: RequestInit = {}): Promise<Answer> {
  try {
    const response = await fetch(url, { ...init, redirect: 'manual' });
    const location = response.headers.get('location') ?? '';
    return { status: response.status, location, body: await response.text() };
  } catch (error) {
    return { status: 0, location: '', body: String(error) };
  }
}

function tokenRequest(cluster: Cluster, grant: Record<string, string>): Shot {
  const headers = { authorization: `Basic ${btoa(`${CLIENT.client_id}:${CLIENT.client_secret}`)}` };
  return (turn) =>
    answerTo(cluster.at(turn, '/token'), {
      method: 'POST',
      headers,
      body: new URLSearchParams(grant),
    });
}

export const refreshWith = (cluster: Cluster, refresh_token: string): Shot =>
  tokenRequest(cluster, { grant_type: 'refresh_token', refresh_token });

let browsers = 0;

/** A visitor whose every request goes to the other node. */
export class Browser extends Visitor {
  turn = browsers++;

  constructor(readonly cluster: Cluster) {
    super();
  }

  override async fetch(url: string, init = {}): Promise<Response> {
    if (url.startsWith(CALLBACK)) return new Response('<body><h1>The app</h1></body>');
    const response = await super
      .fetch(this.cluster.at(this.turn++, url), init)
      .then(async (whole) => new Response(await whole.text(), whole))
      .catch((cause) => Promise.reject(new Interrupted('the connection broke', { cause })));
    if (response.status === 503) throw new Interrupted('503');
    must(response.status < 500, `${response.status} at ${url}`);
    return response;
  }

  authorization(parameters = {}): string {
    const query = { client_id: CLIENT.client_id, redirect_uri: CALLBACK, response_type: 'code' };
    return `${this.cluster.issuer}/auth?${new URLSearchParams({ ...query, scope: 'openid', ...parameters })}`;
  }

  authorize(parameters = {}): Promise<this> {
    return this.open(this.authorization(parameters));
  }

  get isAtApp(): boolean {
    return this.url.startsWith(CALLBACK) && this.param('code') !== null;
  }

  /** A GET, or with `fields` a POST, that carries this browser's cookies. */
  aim(url: string, fields?: Record<string, string>): Shot {
    const headers = { ...this.sends, cookie: this.jar.getCookieStringSync(url) };
    const post = fields && { method: 'POST', body: new URLSearchParams(fields) };
    return (turn) => answerTo(this.cluster.at(turn, url), { headers, ...post });
  }

  aimPress(button: string, typed = {}): Shot {
    const { action, fields } = this.submission(button, typed);
    return this.aim(action, fields);
  }

  /** The `credential` field, as the page's script would fill it in. */
  async credential(button: string, key: SoftwareAuthenticator, typed = {}) {
    const { options, error } = await this.options(button, typed);
    must(options, `no options for "${button}": ${error}`);
    const answer = options.user ? key.create(options) : key.get(options);
    return { ...typed, credential: JSON.stringify(answer) };
  }

  /** Presses a button, and goes no further than the answer that acknowledges it. */
  async commit(button: string, typed = {}): Promise<string> {
    const { action, fields } = this.submission(button, typed);
    const response = await this.fetch(action, {
      method: 'POST',
      body: new URLSearchParams(fields),
    });
    must(response.status === 303, `"${button}" was answered with ${response.status}`);
    return String(response.headers.get('location'));
  }

  codeRequest(): Shot {
    must(this.isAtApp, `the sign-in stopped at ${this.url}: ${this.alert ?? this.title}`);
    const code = String(this.param('code'));
    const grant = { grant_type: 'authorization_code', code, redirect_uri: CALLBACK };
    return tokenRequest(this.cluster, grant);
  }

  async tokensFor(request: Shot): Promise<{ id_token: string; refresh_token: string }> {
    const answer = await request(this.turn++);
    if (isInterrupted(answer)) throw new Interrupted('no answer from /token');
    must(answer.status === 200, `/token answered ${answer.status}: ${answer.body}`);
    return JSON.parse(answer.body);
  }

  async refreshToken(): Promise<string> {
    return (await this.tokensFor(this.codeRequest())).refresh_token;
  }
}

import type { Client, KoaContextWithOIDC } from 'oidc-provider';
import { registeredItself } from '../../oidc/clients/client-settings.js';
import { isPublic, listOf, originOf } from './client-metadata.js';

/** Scheme and host, port, and the rest. It is matched as text, so that no parser reads it otherwise. */
const LOOPBACK = /^(http:\/\/(?:127\.0\.0\.1|\[::1\]|localhost))(:\d{1,5})?([/?].*)?$/;

export const isLoopback = (address: string): boolean => LOOPBACK.test(address);

/** A browser would run these, read them from the disk, or take them to another machine. */
const NO_APP =
  /^(https?|javascript|vbscript|data|blob|file|filesystem|about|view-source|s?ftps?|wss?|smb|mailto|intent):$/;

/** RFC 8252, section 7.1. One client often serves a web app and its installed twin. */
export function hasOwnScheme(address: string): boolean {
  const url = URL.parse(address);
  return url !== null && !NO_APP.test(url.protocol) && !address.includes('#');
}

/**
 * RFC 8252, section 7.3: a tool listens on whichever port is free. An operator who names a port on
 * `localhost` has a web app there, and means that port.
 */
export function allowsAnyPort(
  client: Client,
  address: string,
  registered: readonly string[],
): boolean {
  const [, host, , rest = '/'] = LOOPBACK.exec(address) ?? [];
  const selfMade = registeredItself(client);
  if (!host || !URL.canParse(address) || !(isPublic(client) || selfMade)) return false;
  return registered.some((allowed) => {
    const [, ownHost, ownPort, ownRest = '/'] = LOOPBACK.exec(allowed) ?? [];
    const fixed = ownPort && host.endsWith('localhost') && !selfMade;
    return ownHost === host && ownRest === rest && !fixed;
  });
}

/** A script may use what an app without a back end needs, from that app's own origin. */
export function allowsOrigin(ctx: KoaContextWithOIDC, origin: string, client: Client): boolean {
  if (listOf(client, 'allowed_origins')?.includes(origin)) return true;
  const inBrowser = isPublic(client) || registeredItself(client) || ctx.oidc.route === 'userinfo';
  return inBrowser && (client.redirectUris?.some((uri) => originOf(uri) === origin) ?? false);
}

import { BlockList, isIP, type Socket } from 'node:net';
import type { Middleware } from 'koa';

const familyOf = (address: string): 'ipv4' | 'ipv6' => (address.includes(':') ? 'ipv6' : 'ipv4');

/** Without the port that some proxies add, or the prefix that IPv4 gets on an IPv6 socket. */
function bare(address: string): string {
  return address
    .trim()
    .replace(/^\[(.+)\](:\d+)?$/, '$1')
    .replace(/^(?:::ffff:)?([\d.]+)(?::\d+)?$/i, (whole, ipv4) => (isIP(ipv4) ? ipv4 : whole));
}

function listOf(ranges: readonly string[]): BlockList {
  const list = new BlockList();
  for (const [address = '', bits] of ranges.map((range) => range.split('/'))) {
    if (bits === undefined) list.addAddress(address, familyOf(address));
    else list.addSubnet(address, Number(bits), familyOf(address));
  }
  return list;
}

interface Peer {
  address: string;
  isProxy: boolean;
}

/**
 * Sets `ctx.ip`. Each proxy appends its peer to X-Forwarded-For, so the header is read from the
 * right, for as long as a trusted proxy vouches for the entry. The rest is the visitor's own text.
 */
export function clientAddress(trustedProxies: readonly string[]): Middleware {
  const trusted = listOf(trustedProxies);
  const isProxy = (address: string): boolean => trusted.check(address, familyOf(address));

  // The list is slow to ask, and a proxy sends many requests over one connection.
  const peers = new WeakMap<Socket, Peer>();
  function peerOf(socket: Socket): Peer {
    const address = bare(socket.remoteAddress ?? '');
    const peer = { address, isProxy: isProxy(address) };
    peers.set(socket, peer);
    return peer;
  }

  return (ctx, next) => {
    const peer = peers.get(ctx.req.socket) ?? peerOf(ctx.req.socket);
    let { address } = peer;
    const hops = peer.isProxy ? ctx.get('x-forwarded-for').split(',') : [];
    for (const hop of hops.reverse().map(bare)) {
      if (!isIP(hop) || (address !== peer.address && !isProxy(address))) break;
      address = hop;
      ctx.state.isForwarded = true;
    }
    ctx.request.ip = address;
    return next();
  };
}

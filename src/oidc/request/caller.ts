import type { Context } from 'koa';
import type { Caller } from '../../core/core.js';

const MAX_USER_AGENT_LENGTH = 256;
const MAX_ADDRESS_LENGTH = 45;

export function callerOf(ctx: Pick<Context, 'ip' | 'get'>): Caller {
  return {
    address: ctx.ip.replace(/^::ffff:/, '').slice(0, MAX_ADDRESS_LENGTH),
    userAgent: ctx.get('user-agent').slice(0, MAX_USER_AGENT_LENGTH) || undefined,
  };
}

// Whatever these files export is an action, and is played by itself at random.
export * from './accounts.js';
export * from './apps.js';
export * from './factors.js';
export * from './groups.js';
export * from './invitations.js';
export * from './members.js';
export * from './recovery.js';
export * from './tenants.js';
export * from './time.js';
export * from './tokens.js';

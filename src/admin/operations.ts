import {
  createClient,
  deleteClient,
  listClients,
  renewClientSecret,
  replaceClient,
  showClient,
} from './clients/clients.js';
import { listClientRefusals } from './clients/refusals.js';
import { exportEvents, exportTenantEvents, listEvents, listTenantEvents } from './events/events.js';
import { addToGroup, listGroupMembers, removeFromGroup } from './groups/group-members.js';
import { createGroup, deleteGroup, listGroups, renameGroup, showGroup } from './groups/groups.js';
import type { Operation } from './operation/operation.js';
import {
  liftAccountSuspension,
  liftMemberSuspension,
  signOutAccount,
  signOutMember,
  suspendAccount,
  suspendMember,
} from './people/access.js';
import {
  deleteAccount,
  editAccount,
  listAccounts,
  showAccount,
  switchFactorsOn,
} from './people/accounts.js';
import { createAccount } from './people/create-account.js';
import {
  confirmAccount,
  confirmMember,
  listBarredPeople,
  listHeldMembers,
} from './people/holds.js';
import { exportMembers, listMembers, removeMember, setRole, showMember } from './people/members.js';
import {
  listMemberRecoveryLinks,
  listRecoveryLinks,
  revokeMemberRecoveryLink,
  revokeRecoveryLink,
} from './people/open-links.js';
import {
  addOperator,
  issueOperatorLink,
  listOperators,
  removeOperator,
} from './people/operators.js';
import { issueMemberRecoveryLink, issueRecoveryLink } from './people/recovery-links.js';
import { showAdoption } from './tenants/adoption.js';
import { invite, listInvitations, revokeInvitation } from './tenants/invitations.js';
import { previewPolicy, savePolicy, showPolicy } from './tenants/policy.js';
import {
  createTenant,
  deleteTenant,
  listTenants,
  renameTenant,
  showTenant,
} from './tenants/tenants.js';
import { adoptToken, createToken, listTokens, revokeToken } from './tenants/tokens.js';

/** Every operation. What is listed here is in the API, its OpenAPI document, the CLI and the library. */
export const NAMED_OPERATIONS = [
  listTenants,
  createTenant,
  showTenant,
  renameTenant,
  deleteTenant,
  showPolicy,
  savePolicy,
  previewPolicy,
  listMembers,
  exportMembers,
  showMember,
  setRole,
  removeMember,
  listHeldMembers,
  confirmMember,
  listBarredPeople,
  showAdoption,
  listGroups,
  createGroup,
  showGroup,
  renameGroup,
  deleteGroup,
  listGroupMembers,
  addToGroup,
  removeFromGroup,
  createAccount,
  listAccounts,
  showAccount,
  editAccount,
  confirmAccount,
  switchFactorsOn,
  deleteAccount,
  signOutMember,
  suspendMember,
  liftMemberSuspension,
  signOutAccount,
  suspendAccount,
  liftAccountSuspension,
  issueMemberRecoveryLink,
  issueRecoveryLink,
  listMemberRecoveryLinks,
  revokeMemberRecoveryLink,
  listRecoveryLinks,
  revokeRecoveryLink,
  listOperators,
  addOperator,
  removeOperator,
  issueOperatorLink,
  invite,
  listInvitations,
  revokeInvitation,
  listTokens,
  createToken,
  adoptToken,
  revokeToken,
  listTenantEvents,
  exportTenantEvents,
  listEvents,
  exportEvents,
  listClients,
  createClient,
  showClient,
  replaceClient,
  renewClientSecret,
  deleteClient,
  listClientRefusals,
] as const;

export const OPERATIONS: readonly Operation[] = NAMED_OPERATIONS;

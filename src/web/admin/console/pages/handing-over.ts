import type { TokenView } from '../../../../admin/tenants/tokens.js';
import { adoptToken, listTokens } from '../../../../admin/tenants/tokens.js';
import type { Action } from '../frame/confirm.js';
import type { AdminVisit } from '../frame/console.js';

/** The live tokens that would lapse with this member's role. Nobody takes over their own. */
async function tokensOfMember(admin: AdminVisit): Promise<TokenView[]> {
  const tokens: TokenView[] = [];
  let cursor: string | undefined;
  while (admin.id !== admin.account.id) {
    const page = await listTokens.run(admin, { cursor, limit: 200 });
    if (!page.ok) break;
    tokens.push(
      ...page.items.filter(({ issuer, state }) => issuer?.id === admin.id && state === 'live'),
    );
    if (page.next === null) break;
    cursor = page.next;
  }
  return tokens;
}

/** An action that ends a member's time as an admin offers to adopt the tokens that they issued. */
export function handingOver(action: Action): Action {
  return {
    ...action,
    more: async (admin) => ({ tokens: await tokensOfMember(admin) }),
    async act(admin) {
      for (const { id } of await tokensOfMember(admin)) {
        const adopted = admin.form(`adopt-${id}`)
          ? await adoptToken.run({ ...admin, id })
          : undefined;
        if (adopted?.ok === false) return adopted;
      }
      return action.act(admin);
    },
  };
}

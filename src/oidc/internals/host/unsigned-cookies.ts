import type { IncomingMessage, ServerResponse } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import type Provider from 'oidc-provider';
import type { Interaction } from 'oidc-provider';

type Exchange = [req: IncomingMessage, res: ServerResponse];

/**
 * While the provider has these `keys`, chosen interactions go on with cookies that they did not
 * sign. The provider reads those from the request's header, on its own routes and in the two methods
 * that a host's pages call. Of two signatures it takes the first.
 */
export function acceptUnsigned(
  provider: Provider,
  keys: readonly string[],
  isAccepted: (interaction: Interaction) => Promise<boolean>,
): void {
  async function sign(kind: 'interaction' | 'resume', ...[req, res]: Exchange): Promise<void> {
    const name = provider.cookieName(kind);
    if (!req.headers.cookie?.includes(`${name}=`) || !isDeepStrictEqual(provider.keys, keys))
      return;
    const { cookies } = provider.createContext(req, res);
    const signer: Signer = Reflect.get(cookies, 'keys');
    const [uid, signature = ''] = [name, `${name}.sig`].map((one) =>
      cookies.get(one, { signed: false }),
    );
    if (!uid || signer.verify(`${name}=${uid}`, signature)) return;
    const interaction = await provider.Interaction.find(uid);
    if (!interaction || !(await isAccepted(interaction))) return;
    req.headers.cookie = `${name}.sig=${signer.sign(`${name}=${uid}`)}; ${req.headers.cookie}`;
  }

  const { interactionDetails, interactionResult } = provider;
  provider.interactionDetails = async (req, res) => {
    await sign('interaction', req as IncomingMessage, res as ServerResponse);
    return interactionDetails.call(provider, req, res);
  };
  provider.interactionResult = async (req, res, ...result) => {
    await sign('interaction', req as IncomingMessage, res as ServerResponse);
    return interactionResult.call(provider, req, res, ...result);
  };
  // A failed look-up leaves the cookie unsigned, and the provider answers for that.
  provider.use(({ req, res }, next) => sign('resume', req, res).then(next, next));
}

interface Signer {
  sign(text: string): string;
  verify(text: string, signature: string): boolean;
}

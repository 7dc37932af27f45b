import { z } from 'zod';

/** WebAuthn Level 3, section 7.1. */
export const MAX_ID_BYTES = 1023;
const MAX_TRANSPORTS = 8;

/** Some password managers pad their base64, or use its other alphabet. */
const base64url = z
  .string()
  .regex(/^[\w+/-]*={0,2}$/)
  .transform((text) => Buffer.from(text, 'base64').toString('base64url'));

const credentialId = base64url.refine(
  (id) => id !== '' && Buffer.byteLength(id, 'base64url') <= MAX_ID_BYTES,
);

/** Unknown transports are kept for the browser that named them, if they look like one. */
const transports = z
  .array(z.unknown())
  .catch([])
  .transform((all) =>
    [...new Set(all)]
      .filter((name): name is string => typeof name === 'string' && /^[a-z\d-]{1,24}$/.test(name))
      .slice(0, MAX_TRANSPORTS),
  );

const credential = z.object({
  id: credentialId,
  type: z.literal('public-key'),
  authenticatorAttachment: z.enum(['platform', 'cross-platform']).optional().catch(undefined),
});

const assertion = credential.extend({
  response: z.object({
    clientDataJSON: base64url,
    authenticatorData: base64url,
    signature: base64url,
    userHandle: base64url.nullish().transform((handle) => handle || undefined),
  }),
});

const registration = credential.extend({
  response: z.object({ clientDataJSON: base64url, attestationObject: base64url, transports }),
});

const clientData = z.object({
  challenge: z.string(),
  crossOrigin: z.boolean().nullish(),
  topOrigin: z.string().nullish(),
});

/** What a browser posted. It has the right shape, and nothing in it is verified yet. */
interface Answer<Response> {
  id: string;
  challenge: string;
  attachment?: 'platform' | 'cross-platform';
  /** The ceremony ran in a frame of another site. */
  framed: boolean;
  response: Response;
}

export type Assertion = Answer<z.output<typeof assertion>['response']>;
export type Registration = Answer<z.output<typeof registration>['response']>;

function parseJson<T>(schema: z.ZodType<T>, json: string): T | undefined {
  try {
    return schema.safeParse(JSON.parse(json)).data;
  } catch {
    return undefined;
  }
}

function toAnswer<Response extends { clientDataJSON: string }>(
  posted: (z.output<typeof credential> & { response: Response }) | undefined,
): Answer<Response> | undefined {
  if (!posted) return undefined;
  const { id, authenticatorAttachment: attachment, response } = posted;
  const text = new TextDecoder().decode(Buffer.from(response.clientDataJSON, 'base64url'));
  const client = parseJson(clientData, text);
  if (!client) return undefined;
  const framed = Boolean(client.crossOrigin || client.topOrigin);
  return { id, challenge: client.challenge, attachment, framed, response };
}

export function parseAssertion(json: string): Assertion | undefined {
  return toAnswer(parseJson(assertion, json));
}

export function parseRegistration(json: string): Registration | undefined {
  return toAnswer(parseJson(registration, json));
}

/** The answer as SimpleWebAuthn takes it. */
export function credentialJson<Response>({ id, response }: Answer<Response>) {
  return { id, rawId: id, type: 'public-key' as const, response, clientExtensionResults: {} };
}

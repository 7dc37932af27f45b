import fc from 'fast-check';
import { type Cast, type Company, GUESTS, oneOf, tokenOf } from './cast.js';
import { admit, found } from './opening.js';
import { ACTION_NAMES, type ActionName, type Step, step } from './step.js';

type Part = Step | Step[] | fc.Arbitrary<Step[]>;

const drawn = (part: Part) => (part instanceof fc.Arbitrary ? part : fc.constant([part].flat()));

export const inOrder = (...parts: Part[]) =>
  fc.tuple(...parts.map(drawn)).map((steps) => steps.flat());

/** Naming a part twice makes it twice as likely. */
export const either = (...parts: Part[]) => fc.oneof(...parts.map(drawn));

export const maybe = (part: Part) => either(part, []);

export const OPERATOR = { by: 'the operator' };

export const refound = (tenant: string) => [
  ...found(tenant),
  ...GUESTS.flatMap((guest) => admit(guest, tenant)),
];

/** The pieces that plots are made of, all about one company. */
export function piecesFor(company: Company) {
  const { tenant, other, person, admin, colleague } = company;
  const act = (action: ActionName, ...casts: Partial<Cast>[]) => step(action, company, ...casts);
  const anything = oneOf(...ACTION_NAMES).map((action) => [act(action)]);
  const onAdmin = { by: colleague, person: admin };
  return {
    ...company,
    act,
    anything,
    onAdmin,
    byAdmin: { by: admin },
    byToken: { by: tokenOf(tenant) },
    elsewhere: { ...OPERATOR, tenant: other },
    briefOperator: (cast = {}) => [act('appointOperator', cast), act('dismissOperator', cast)],
    useLink: act('useLink', { brings: ['totp', 'recovery-code'] }),

    /** The admin loses their power for these steps, and has it back afterwards. */
    whileOut: (...parts: Part[]) =>
      either(
        inOrder(act('suspend', onAdmin), ...parts, act('lift', onAdmin)),
        inOrder(act('remove', onAdmin), ...parts, admit(admin, tenant, 'admin')),
        inOrder(act('leave', onAdmin), ...parts, admit(admin, tenant, 'admin')),
        inOrder(
          act('setRole', onAdmin, { role: 'member' }),
          ...parts,
          act('setRole', onAdmin, { role: 'admin' }),
        ),
      ),

    /** Something happens to the person or the tenant, and is mostly undone again. */
    upset: either(
      inOrder(act('suspend'), act('lift')),
      inOrder(act('suspend'), act('leave'), admit(person, tenant), act('lift')),
      inOrder(either(act('remove'), act('leave')), admit(person, tenant)),
      refound(tenant),
      act('signOut'),
      act('letTimePass'),
      anything,
    ),
  };
}

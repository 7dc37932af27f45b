import type { Free } from './define.js';

/** The fields of a definition, by the names that the code knows them by. */
type FieldsIn<Definition> = Definition extends { type: infer Inner } | readonly [infer Inner]
  ? FieldsIn<Inner>
  : Definition extends { readonly described?: infer Of }
    ? { [Field in keyof Of as NameOf<Field, Of[Field]>]: Of[Field] }
    : object;

type NameOf<Field, Definition> = Definition extends { knownAs: infer Name extends string }
  ? Name
  : Field;

/** The paths, at any depth and in any member of a union, that `Value` has and its schema lacks. */
export type Lacking<Value, Definition, Path extends string = ''> = Definition extends typeof Free
  ? never
  : Value extends readonly (infer Item)[]
    ? Lacking<Item, Definition, Path>
    : Value extends object
      ? {
          [Name in keyof Value & string]: Name extends keyof FieldsIn<Definition>
            ? Lacking<Value[Name], FieldsIn<Definition>[Name], `${Path}${Name}.`>
            : `${Path}${Name}`;
        }[keyof Value & string]
      : never;

/**
 * How an operation reads on the command line. Each field of its input that `usage` does not name
 * becomes a flag: `graceDays` is `--grace-days`, and a list `aaguids` a repeated `--aaguid`.
 */
export interface CommandForm<Input = never, Answer = never> {
  /**
   * The words and arguments. `<slug>` is the tenant, `<user>` an account by login or ID, `<client>`
   * a client, `<group>` a group and `<id>` anything else with an ID. Any other argument is a field
   * of the input.
   */
  usage: `${'user' | 'tenant' | 'client'} ${string}`;
  /** The flag that chooses this operation, where several have one `usage`. */
  chosenBy?: string;
  /** It asks for `--yes`. */
  irreversible?: true;
  /** Another flag name for a field, or `false` for none. */
  flags?: Record<string, string | false>;
  /** Flags that stand for given values of fields. */
  shorthands?: Record<string, { description: string; sets: object }>;
  /** A secret field. An argument would show in the list of processes and in the shell's history. */
  fromStdin?: string;
  /** The flag of a JSON file with any fields, in which `null` unsets one. Flags win over it. */
  fromFile?: string;
  /** Fields that hold unless they are given. */
  defaults?(given: Record<string, unknown>): object;
  /** The name of the operation whose answer is the input, but for the fields that are given. */
  startsFrom?: string;
  /** The fields of a list's items to print. */
  columns?: readonly string[];
  /** What to print without `--json`: text, or rows of names and values. By default, the answer. */
  says?(answer: Answer, input: Input): string | object;
}

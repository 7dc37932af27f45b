import { runCli } from '../../support/server-process.js';

const env = { NODE_OPTIONS: `--import=${new URL('help-as-json.js', import.meta.url)}` };

async function help(...words: string[]) {
  const { status, stdout, stderr } = await runCli([...words, '--help'], { env });
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

function valueFacts(subject: string, { defaultValue, variadic }): string[] {
  return [
    subject,
    defaultValue !== undefined && `${subject} defaults to ${defaultValue}`,
    variadic && `${subject} takes several values`,
  ].filter(Boolean);
}

/** Callers know a positional argument by its place, so its name is free to change. */
function positionalFacts(command: string, positional, place: number): string[] {
  const name = `argument ${place}`;
  const demands = positional.required ? [`${command} requires ${name}`] : [];
  return [...valueFacts(`${command} ${name}`, positional), ...demands];
}

function optionFacts(command: string, option): string[] {
  const { long, short, required, optional, mandatory, defaultValue, envVar } = option;
  const subject = `${command} ${long}`;
  return [
    ...valueFacts(subject, option),
    (required || optional) && `${subject} takes a value`,
    !required && `${subject} stands alone`,
    short && `${subject} is also ${short}`,
    envVar && `${subject} is also ${envVar}`,
    mandatory && defaultValue === undefined && `${command} requires ${long}`,
  ].filter(Boolean);
}

function factsOf({ name, aliases, positionals, options, commands }, above = ''): string[] {
  return [name, ...aliases].flatMap((word) => {
    const command = above + word;
    return [
      command,
      ...positionals.flatMap((one, index) => positionalFacts(command, one, index + 1)),
      ...options.flatMap((option) => optionFacts(command, option)),
      ...commands.flatMap((below) => factsOf(below, `${command} `)),
    ];
  });
}

export async function commandFacts(): Promise<string[]> {
  const program = await help();
  // Each is asked by name, so that it may load its subcommands only when it is called.
  const commands = await Promise.all(program.commands.map(({ name }) => help(name)));
  return factsOf({ ...program, commands });
}

export type PasswordProblem = 'password-too-short' | 'password-too-long' | 'password-too-common';

const MAX_PASSWORD_LENGTH = 256;

const LONGEST_RUN = 4;

/** Each goes round, so that `7890123` counts, and is also read backwards. */
const SEQUENCES = [
  '0123456789',
  'abcdefghijklmnopqrstuvwxyz',
  'qwertyuiopasdfghjklzxcvbnm',
  '1234567890qwertyuiopasdfghjklzxcvbnm',
  '1qaz2wsx3edc4rfv5tgb6yhn7ujm8ik9ol0p',
  '1q2w3e4r5t6y7u8i9o0p',
];

let commonPasswords: Promise<ReadonlySet<string>> | undefined;

async function loadCommonPasswords(): Promise<ReadonlySet<string>> {
  const { dictionary } = await import('@zxcvbn-ts/language-common');
  return new Set(dictionary['passwords-common']);
}

function isSequence(text: string): boolean {
  const backwards = [...text].reverse().join('');
  return SEQUENCES.some((sequence) => {
    const endless = sequence.repeat(Math.ceil(text.length / sequence.length) + 1);
    return endless.includes(text) || endless.includes(backwards);
  });
}

/** The shortest start of the text that, said twice or more, gives all of it. Else the text. */
function repeatedRun(text: string): string {
  for (let length = 1; length <= text.length / 2; length += 1) {
    if (text.startsWith(text.slice(length))) return text.slice(0, length);
  }
  return text;
}

/** NIST SP 800-63B-4, section 3.1.1.2: length and a blocklist, and no rules of composition. */
export async function passwordProblem(
  password: string,
  { minLength, login }: { minLength: number; login: string },
): Promise<PasswordProblem | undefined> {
  const text = password.normalize('NFC');
  const { length } = [...text];
  if (length < minLength) return 'password-too-short';
  if (length > MAX_PASSWORD_LENGTH) return 'password-too-long';

  commonPasswords ??= loadCommonPasswords();
  const common = await commonPasswords;
  const name = login.normalize('NFC').toLowerCase();
  const isGuessable = (guess: string): boolean =>
    [...guess].length <= LONGEST_RUN ||
    common.has(guess) ||
    isSequence(guess) ||
    guess === name ||
    guess === name.split('@')[0];
  const lower = text.toLowerCase();
  return [lower, repeatedRun(lower)].some(isGuessable) ? 'password-too-common' : undefined;
}

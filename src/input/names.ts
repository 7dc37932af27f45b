const MAX_LOGIN_LENGTH = 254;
const MAX_KEY_NAME_LENGTH = 64;

/** Control characters, line breaks, and the invisible marks that disguise one name as another. */
const HIDDEN = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff]/u;

const EMAIL = /^[^\s@"(),:;<>[\\\]]+@[\p{L}\p{M}\p{N}-]+(\.[\p{L}\p{M}\p{N}-]+)*$/u;

export function hasHiddenCharacters(text: string): boolean {
  return HIDDEN.test(text);
}

export function normaliseLogin(typed: string): string {
  return typed.trim().toLowerCase().normalize('NFC');
}

export type LoginProblem = 'login-missing' | 'login-too-long' | 'login-hidden-characters';

export function loginProblem(login: string): LoginProblem | undefined {
  if (login === '') return 'login-missing';
  if (login.length > MAX_LOGIN_LENGTH) return 'login-too-long';
  return HIDDEN.test(login) ? 'login-hidden-characters' : undefined;
}

/** One plain address, which cannot be read as a list or add a header. */
export function isEmail(address: string): boolean {
  return !loginProblem(address) && EMAIL.test(address);
}

/** A key's name is only a label, so it is tidied rather than refused. */
export function tidyKeyName(typed: string): string {
  const visible = [...typed.normalize('NFC')].map((letter) => (HIDDEN.test(letter) ? ' ' : letter));
  return visible.slice(0, MAX_KEY_NAME_LENGTH).join('').trim();
}

import type { OptionIssue } from '../errors.js';

const LONGEST = 120;
/** Half of a surrogate pair cannot be stored as UTF-8. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}]/u;

export function drainNameIssues(name: string): OptionIssue[] {
  const message = problemOf(name);
  return message === undefined ? [] : [{ path: [], message }];
}

function problemOf(name: string): string | undefined {
  const characters = Array.from(name);
  const at = characters.findIndex((character) => UNPRINTABLE.test(character));
  if (at >= 0) return `column ${at + 1}: a drain's name cannot hold a control character or half a character.`;
  if (characters.length > LONGEST)
    return `column ${LONGEST + 1}: a drain's name has at most ${LONGEST} characters.`;
  return name.trim() === '' ? "a drain's name cannot be blank." : undefined;
}

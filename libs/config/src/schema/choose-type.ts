import type { OptionIssue } from '../errors.js';
import type { RawOptions } from '../raw-options.js';
import { suggestion } from './nearest.js';

interface NamedType {
  readonly type: string;
  readonly aliases?: readonly string[];
  readonly urlSchemes?: readonly string[];
}

/** An entry's type: its `type` option, else its name, else what its `url` implies. */
export function chooseType<T extends NamedType>(
  name: string,
  raw: RawOptions,
  types: readonly T[],
  issues: OptionIssue[],
): T | undefined {
  const scheme =
    typeof raw.url === 'string' ? /^[a-z][a-z0-9+.-]*:/.exec(raw.url.trim().toLowerCase())?.[0] : undefined;
  const named = (wanted: unknown): T | undefined =>
    types.find(({ type, aliases = [] }) => [type, ...aliases].some((one) => one === wanted));
  const chosen =
    raw.type === undefined
      ? (named(name) ?? types.find(({ urlSchemes }) => scheme !== undefined && urlSchemes?.includes(scheme)))
      : named(raw.type);
  if (chosen !== undefined) return chosen;

  const names = types.map(({ type }) => type);
  const hint = `The types are: ${names.join(', ')}.${suggestion(raw.type ?? name, names)}`;
  issues.push({ path: ['type'], message: `${whyNoType(raw)} ${hint}` });
  return undefined;
}

/** As `chooseType`, for a caller that reports no mistake. */
export function typeOfEntry<T extends NamedType>(
  name: string,
  raw: RawOptions,
  types: readonly T[],
): T | undefined {
  return chooseType(name, raw, types, []);
}

function whyNoType({ type, url }: RawOptions): string {
  if (type === undefined) {
    return url === undefined ? 'is required.' : 'is required, as the url does not start with a known scheme.';
  }
  return typeof type === 'string' && /^[\w-]{1,24}$/.test(type) ? `unknown type "${type}".` : 'unknown type.';
}

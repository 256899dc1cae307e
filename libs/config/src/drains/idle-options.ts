import type { OptionIssue } from '../errors.js';
import type { RawOptions } from '../raw-options.js';
import type { DrainType } from './drain-type.js';
import { policyOptions } from './policy.js';

/** The policy options that were given, and that this type has no use for. `shards` has a refusal of its own. */
export function idleOptionIssues(raw: RawOptions, { type, onlyPolicyOptions }: DrainType): OptionIssue[] {
  if (!onlyPolicyOptions) return [];
  const message = `has no effect on the type ${type}. Of the delivery options, it takes ${onlyPolicyOptions.join(', ')}.`;
  return Object.keys(policyOptions.shape)
    .filter((key) => raw[key] !== undefined && key !== 'shards' && !onlyPolicyOptions.includes(key))
    .map((key) => ({ path: [key], message }));
}

import { z } from 'zod';
import { InvalidOptionsError } from '../errors.js';
import type { RawOptions } from '../raw-options.js';
import { chooseType } from '../schema/choose-type.js';
import { readOptions } from '../schema/read-options.js';
import { type KeysElsewhere, unknownKeys } from '../schema/unknown-keys.js';
import { flag } from '../schema/values.js';
import { batchIssues } from './batch.js';
import { digestIssues } from './digest.js';
import { drainNameIssues } from './drain-name.js';
import type { DrainSpec } from './drain-spec.js';
import type { DrainType } from './drain-type.js';
import { idleOptionIssues } from './idle-options.js';
import { deliveryPolicy, policyOptions, shardingIssues } from './policy.js';
import { mixedRetrySpellings } from './retry.js';
import { selectionOptions } from './selection.js';

const basicOptions = z.object({
  type: z.unknown().optional(),
  enabled: flag.default(true),
  stream: z.enum(['events', 'telemetry']).default('events'),
});
const NO_SOURCES =
  'cannot be combined with "stream: telemetry", since Outfall\'s own events come from no source.';

function allOptions(types: readonly DrainType[]): z.ZodObject {
  const groups = [basicOptions, selectionOptions.in, policyOptions, ...types.map(({ options }) => options)];
  return z.object(Object.fromEntries(groups.flatMap(({ shape }) => Object.entries(shape))));
}

/** Making a schema costs more than checking a drain, and a catalog may have thousands of drains. */
const optionsByType = new WeakMap<DrainType, z.ZodObject>();

export function optionsOf(type: DrainType): z.ZodObject {
  const options = optionsByType.get(type) ?? allOptions([type]);
  optionsByType.set(type, options);
  return options;
}

export function drainOptionNames(drainTypes: readonly DrainType[]): string[] {
  return Object.keys(allOptions(drainTypes).shape);
}

export function parseDrain(
  name: string,
  raw: RawOptions,
  drainTypes: readonly DrainType[],
  elsewhere?: KeysElsewhere,
): DrainSpec {
  const issues = drainNameIssues(name);
  const type = chooseType(name, raw, drainTypes, issues);
  // Under a type that does not exist, every option of that type would be a second complaint.
  if (type !== undefined) issues.push(...unknownKeys(optionsOf(type), raw, elsewhere));
  else if (raw.type === undefined) issues.push(...unknownKeys(allOptions(drainTypes), raw, elsewhere));

  const basics = readOptions(basicOptions, raw, issues);
  const selection = readOptions(selectionOptions, raw, issues);
  const written = readOptions(policyOptions, raw, issues);
  issues.push(...mixedRetrySpellings(raw));
  if (basics?.stream === 'telemetry' && selection?.sources)
    issues.push({ path: ['sources'], message: NO_SOURCES });
  if (type === undefined) throw new InvalidOptionsError(issues);

  const nameProblem = type.nameProblem?.(name);
  if (nameProblem !== undefined) issues.push({ path: [], message: nameProblem });
  issues.push(...idleOptionIssues(raw, type));

  const own = Object.entries(raw).filter(([key]) => Object.hasOwn(type.options.shape, key));
  const options = readOptions(type.options, Object.fromEntries(own), issues);
  const policy = written && deliveryPolicy(written, type, options);
  issues.push(...batchIssues(written?.batch, type), ...digestIssues(raw, type));
  if (policy !== undefined) issues.push(...shardingIssues(policy, type.family));

  if (!basics || !selection || !policy || issues.length > 0) throw new InvalidOptionsError(issues);
  return {
    type: type.type,
    family: type.family,
    enabled: basics.enabled,
    stream: basics.stream,
    selection,
    policy,
    options,
  };
}

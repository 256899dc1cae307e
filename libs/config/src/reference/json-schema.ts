import { z } from 'zod';
import type { DrainType } from '../drains/drain-type.js';
import { optionsOf } from '../drains/parse-drain.js';
import { dedupeMaxKeys } from '../settings/settings.js';
import { commonSourceOptions } from '../sources/common.js';
import { SOURCE_TYPES } from '../sources/parse-source.js';
import type { OptionDescription } from './describe-options.js';
import { describeDrainOptions } from './drain-options.js';
import { describeSettings, settingOptions } from './setting-options.js';
import { describeSourceTypes } from './source-options.js';
import { type JsonSchema, propertiesOf } from './value-schema.js';

/** A type of source or drain. */
interface EntryType {
  /** Its name, and then its aliases. */
  readonly names: readonly [string, ...string[]];
  readonly urlSchemes: readonly string[];
  readonly options: z.ZodObject;
  readonly described: readonly OptionDescription[];
}

type Definitions = Record<string, JsonSchema>;

const refTo = (name: string): JsonSchema => ({ $ref: `#/definitions/${name}` });

/** The JSON Schema of the config file, for editors. */
export function configJsonSchema(drainTypes: readonly DrainType[]): JsonSchema {
  const definitions: Definitions = {};
  const settings = describeSettings();
  definitions.sources = sectionOf('source', sourceEntryTypes(), definitions);
  definitions.drains = sectionOf('drain', drainTypes.map(drainEntryType), definitions);
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    $comment: 'Made by "npm run docs" from the schemas in libs/config and libs/transports.',
    title: "Outfall's config file",
    type: ['object', 'null'],
    properties: {
      $schema: { type: 'string' },
      ...propertiesOf(settingOptions(), '', (name) => settings.find((one) => one.name === name)),
      sources: refTo('sources'),
      drains: refTo('drains'),
      sink: refTo('drains'),
    },
    patternProperties: { '^x-': {} },
    additionalProperties: false,
    definitions,
  };
}

function sourceEntryTypes(): EntryType[] {
  return SOURCE_TYPES.map(({ type, options }) => ({
    names: [type],
    urlSchemes: [],
    options: commonSourceOptions.extend({ ...options.in.shape, dedupe_max_keys: dedupeMaxKeys }),
    described: describeSourceTypes().find((one) => one.type === type)?.options ?? [],
  }));
}

function drainEntryType(type: DrainType): EntryType {
  const described = describeDrainOptions(type);
  const taken = Object.entries(optionsOf(type).shape).filter(([key]) =>
    described.some(({ name }) => name === key),
  );
  return {
    names: [type.type, ...(type.aliases ?? [])],
    urlSchemes: type.urlSchemes,
    options: z.object(Object.fromEntries(taken)),
    described,
  };
}

/** As in `chooseType`, an entry's type is its `type`, else its name, else what its `url` implies. */
function sectionOf(kind: string, types: readonly EntryType[], definitions: Definitions): JsonSchema {
  const nameOf = ({ names }: EntryType): string => `${kind}.${names[0]}`;
  for (const type of types) definitions[nameOf(type)] = entryOf(kind, type, definitions);
  definitions[kind] = {
    type: ['object', 'null'],
    properties: {
      type: { anyOf: [{ enum: types.flatMap(({ names }) => names) }, { pattern: '\\$', type: 'string' }] },
    },
    allOf: types.map((type) => ({ if: impliesType(type), then: refTo(nameOf(type)) })),
  };
  const named = types.flatMap((type) =>
    type.names.map(
      (name) => [name, { if: has('type', {}), then: refTo(kind), else: refTo(nameOf(type)) }] as const,
    ),
  );
  return {
    type: ['object', 'null'],
    properties: Object.fromEntries(named),
    additionalProperties: refTo(kind),
  };
}

function has(key: string, value: JsonSchema): JsonSchema {
  return { type: 'object', required: [key], properties: { [key]: value } };
}

function impliesType({ names, urlSchemes }: EntryType): JsonSchema {
  const byType = has('type', { enum: names });
  if (urlSchemes.length === 0) return byType;
  const pattern = `^(${urlSchemes.join('|').replace(/[+.]/g, '\\$&')})`;
  return { anyOf: [byType, { ...has('url', { type: 'string', pattern }), not: has('type', {}) }] };
}

function entryOf(kind: string, { options, described }: EntryType, definitions: Definitions): JsonSchema {
  const properties = propertiesOf(options, '', (name) => described.find((one) => one.name === name));
  // Most options are the same for every type, and are written once.
  const shared = Object.entries(properties).map(([key, schema]) => {
    const name = `${kind}-option.${key}`;
    const isSame = JSON.stringify((definitions[name] ??= schema)) === JSON.stringify(schema);
    return [key, isSame ? refTo(name) : schema] as const;
  });
  return {
    type: ['object', 'null'],
    properties: { ...Object.fromEntries(shared), type: {} },
    additionalProperties: false,
  };
}

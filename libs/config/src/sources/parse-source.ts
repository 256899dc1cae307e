import { z } from 'zod';
import { InvalidOptionsError, type OptionIssue } from '../errors.js';
import type { RawOptions } from '../raw-options.js';
import { chooseType } from '../schema/choose-type.js';
import { readOptions } from '../schema/read-options.js';
import { type KeysElsewhere, unknownKeys } from '../schema/unknown-keys.js';
import { commonSourceOptions, commonSourceSpec } from './common.js';
import { fileSource } from './file.js';
import { httpSource } from './http.js';
import { refuseInboxclawType } from './inboxclaw.js';
import { kafkaSource } from './kafka.js';
import { mockSource } from './mock.js';
import type { SourceSpec } from './source-spec.js';
import type { SourceType } from './source-type.js';
import { syslogSource } from './syslog.js';

export const SOURCE_TYPES: readonly SourceType[] = [
  httpSource,
  kafkaSource,
  syslogSource,
  fileSource,
  mockSource,
];

// Clients resolve `.` and `..` away before they send a URL.
const SOURCE_NAME = /^(?!\.\.?$)[\w.~-]{1,120}$/;
const BAD_NAME =
  "a source's name is part of its URL: use 1 to 120 letters, digits and _ - . ~ (not just . or ..).";

function allOptions(types: readonly SourceType[]): z.ZodObject {
  const shapes = [commonSourceOptions.shape, ...types.map(({ options }) => options.in.shape)];
  return z.object(Object.fromEntries(shapes.flatMap((shape) => Object.entries(shape))));
}

export function sourceOptionNames(): string[] {
  return Object.keys(allOptions(SOURCE_TYPES).shape);
}

export function parseSource(name: string, raw: RawOptions, elsewhere?: KeysElsewhere): SourceSpec {
  refuseInboxclawType(name, raw);
  const issues: OptionIssue[] = SOURCE_NAME.test(name) ? [] : [{ path: [], message: BAD_NAME }];
  const type = chooseType(name, raw, SOURCE_TYPES, issues);
  // Under a type that does not exist, every option of that type would be a second complaint.
  if (type !== undefined) issues.push(...unknownKeys(allOptions([type]), raw, elsewhere));
  else if (raw.type === undefined) issues.push(...unknownKeys(allOptions(SOURCE_TYPES), raw, elsewhere));

  const common = readOptions(commonSourceOptions, raw, issues);
  const own = type && readOptions(type.options, raw, issues);
  if (common === undefined || own === undefined || issues.length > 0) throw new InvalidOptionsError(issues);
  return { ...commonSourceSpec(name, common), ...own };
}

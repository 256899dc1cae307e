import { z } from 'zod';
import { isBuiltInFormat } from '#formats';
import type { Drainformats } from '../config.js';
import { InvalidOptionsError } from '../errors.js';
import type { RawOptions } from '../raw-options.js';
import { chooseType } from '../schema/choose-type.js';
import { oneOrMany, text } from '../schema/values.js';
import type { DrainType } from './drain-type.js';
import { boundFormat, DEFAULT_DRAINFORMATS, isTemplate, unknownFormat } from './format.js';

const prefixes = oneOrMany(text);

/**
 * A drain's options as they are stored: a named format, or its prefix's default, is joined by its template.
 * Call it when a drain is saved, and for every drain when `drainformats` change. An unknown name is refused.
 */
export function bindDrainformat(
  name: string,
  options: RawOptions,
  drainTypes: readonly DrainType[],
  drainformats: Drainformats,
): RawOptions {
  const type = chooseType(name, options, drainTypes, []);
  const schema: unknown = type?.options.shape.format;
  if (!(schema instanceof z.ZodType) || schema.meta()?.takesDrainformats !== true) return options;

  const written = unbindDrainformat(options);
  const byPrefix = written.format === undefined;
  const format = byPrefix && type?.writesLines ? defaultFormat(written) : written.format;
  if (typeof format !== 'string' || isBuiltInFormat(format) || isTemplate(format)) return written;
  const template = drainformats.get(format);
  if (template === undefined) {
    throw new InvalidOptionsError([{ path: ['format'], message: unknownFormat(format, drainformats) }]);
  }
  return { ...written, format: { name: format, template, by_prefix: byPrefix } };
}

/** Stored options, as the user wrote them. */
export function unbindDrainformat(options: RawOptions): RawOptions {
  const bound = boundFormat.safeParse(options.format).data;
  if (bound === undefined) return options;
  const { format, ...others } = options;
  return bound.by_prefix ? others : { ...options, format: bound.name };
}

/** Only where every prefix lies in the same one of Logyard's streams. */
function defaultFormat({ prefix, payload }: RawOptions): string | undefined {
  if (prefix === undefined || payload !== undefined) return undefined;
  const [stream = '', ...others] = new Set(prefixes.safeParse(prefix).data?.map((one) => one.split('.')[0]));
  return others.length === 0 && DEFAULT_DRAINFORMATS.has(stream) ? stream : undefined;
}

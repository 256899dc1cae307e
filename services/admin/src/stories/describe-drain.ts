import type { z } from 'zod';
import { type DrainSpec, parseDrain, type RawOptions, unbindDrainformat } from '#config';
import type { DrainRow } from '#database';
import type { FormatOptions } from '#formats';
import { type ShownHeader, transportOf, TRANSPORTS } from '#transports';
import type { Selection } from '#usql';

/** What a story needs of one revision of a drain. It holds no secret. */
export interface DrainDescription {
  readonly type: string;
  readonly enabled: boolean;
  readonly stream: DrainSpec['stream'];
  readonly selection: Selection;
  readonly format: string;
  readonly headers: readonly ShownHeader[];
  /** Each request carries one event. */
  readonly sendsSingly: boolean;
}

export function describeDrain({ name, options }: Pick<DrainRow, 'name' | 'options'>): DrainDescription {
  const spec = parseDrain(name, options, TRANSPORTS);
  const { type, enabled, stream, selection, policy } = spec;
  return {
    type,
    enabled,
    stream,
    selection,
    format: formatName(spec, options),
    headers: transportOf(type).shownHeaders?.(spec.options as Record<string, unknown>, policy) ?? [],
    sendsSingly: !policy.batch && !policy.digest,
  };
}

/** A template is not quoted, since a key may be written into it. */
function formatName({ type, options }: DrainSpec, written: RawOptions): string {
  const { format, payload } = options as FormatOptions;
  if (payload !== undefined) return 'payload template';
  if (format === undefined) return sendsEnvelopesByDefault(type) ? 'envelope' : type;
  if (typeof format === 'string') return format;
  const isNamed = unbindDrainformat(written).format !== written.format;
  return isNamed ? (written.format as { name: string }).name : 'template';
}

function sendsEnvelopesByDefault(type: string): boolean {
  const option = transportOf(type).options.shape.format as z.ZodType | undefined;
  return String(option?.meta()?.defaultText).endsWith('`envelope`');
}

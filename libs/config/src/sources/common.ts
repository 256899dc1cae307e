import { z } from 'zod';
import { HEADER_NAME } from '#common';
import { durationBetween, integer } from '../schema/quantities.js';
import { flag, nonEmptyText, scalar } from '../schema/values.js';
import { coalesceRules } from './coalesce.js';
import type { CommonSourceSpec, FieldLocation } from './source-spec.js';

function readLocation(written: string): FieldLocation | undefined {
  if (/^header:/i.test(written)) {
    const header = written.slice('header:'.length).trim().toLowerCase();
    return HEADER_NAME.test(header) ? { header } : undefined;
  }
  const path = written.split('.');
  return path.includes('') ? undefined : { path };
}

const fieldLocation = scalar('a dotted path (such as repository.id) or header:NAME', readLocation);

/** The options that every source has. */
export const commonSourceOptions = z.object({
  type: z.unknown().optional(),
  event_type: nonEmptyText.optional(),
  envelope: flag.default(true),
  event_type_from: fieldLocation.optional(),
  event_id_from: fieldLocation.optional(),
  entity_id_from: fieldLocation.optional(),
  dedupe_window: durationBetween('0s', '365d').prefault('24h'),
  shards: integer(1, 256).default(1),
  coalesce: coalesceRules,
});

export function commonSourceSpec(
  name: string,
  options: z.output<typeof commonSourceOptions>,
): CommonSourceSpec {
  return {
    defaultEventType: options.event_type ?? name,
    envelope: options.envelope,
    eventTypeFrom: options.event_type_from,
    eventIdFrom: options.event_id_from,
    entityIdFrom: options.entity_id_from,
    dedupeWindowMs: options.dedupe_window,
    shards: options.shards,
    coalesce: options.coalesce,
  };
}

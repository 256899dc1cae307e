import { randomUUID } from 'node:crypto';
import { BadInputError, type EventDraft, EventRecord, readEvents } from '#event';
import type { Selection } from '#usql';
import { invalidField } from '../api/errors.js';

const SAMPLE = {
  entity_id: 'test',
  data: { message: 'This is a test event from Outfall.', hostname: 'outfall', program: 'outfall' },
  meta: { test: true },
};

/** The given event as a plain source would read it, or else a sample. Its `id` is 0, which no real event has. */
export function testEvent(
  json: string,
  tenant: string,
  selection: Selection,
  maxEventBytes: number,
  now: number,
): EventRecord {
  const draft = readOne(json === '' ? JSON.stringify(SAMPLE) : json, typeTakenBy(selection), maxEventBytes);
  return EventRecord.from({
    id: 0,
    createdAt: now,
    tenant,
    sourceId: 0,
    sourceName: selection.sources?.[0] ?? 'test',
    eventType: draft.eventType,
    eventId: draft.eventId ?? `test_${randomUUID()}`,
    eventIdGenerated: draft.eventId === undefined,
    entityId: draft.entityId,
    meta: draft.meta,
    data: draft.data,
  });
}

function typeTakenBy({ eventTypes, match, prefixes }: Selection): string {
  const [prefix = ''] = prefixes ?? [];
  const byPrefix = prefix === '' ? 'outfall.test' : `${prefix.replace(/\.$/, '')}.test`;
  const [pattern = '*'] = eventTypes ?? match ?? [];
  return (pattern === '*' ? byPrefix : pattern.replace(/\.\*$/, '.test')).slice(0, 256);
}

function readOne(json: string, defaultEventType: string, maxEventBytes: number): EventDraft {
  try {
    const rules = { defaultEventType, envelope: true };
    const [draft, ...others] = readEvents(Buffer.from(json), { rules, maxEventBytes });
    if (!draft || others.length > 0) throw invalidField('event', 'must be one event.');
    return draft;
  } catch (error) {
    throw error instanceof BadInputError ? invalidField('event', error.message) : error;
  }
}

import type { ListedEvent } from '#contracts';
import { outcomeWords, stateWord } from './story-json.js';
import { table } from './table.js';
import { shorten } from './text.js';

export function eventTable(events: readonly ListedEvent[]): string[] {
  return table(events, [
    { title: 'ID', cell: ({ id }) => String(id) },
    { title: 'RECEIVED', cell: ({ createdAt }) => createdAt },
    { title: 'SOURCE', cell: ({ source }) => source },
    { title: 'TYPE', cell: ({ eventType }) => shorten(eventType, 40) },
    { title: 'ENTITY', cell: ({ entityId = '' }) => shorten(entityId, 30) },
    { title: 'EVENT_ID', cell: ({ eventId }) => shorten(eventId, 40) },
    { title: 'STATE', cell: stateOf },
  ]);
}

function stateOf({ outcome, deliveries }: ListedEvent): string {
  if (deliveries.length === 0) return outcomeWords(outcome);
  return deliveries
    .map(({ state, count }) => (count === 1 ? stateWord(state) : `${stateWord(state)} (${count})`))
    .join(', ');
}

export function listedEventJson({
  id,
  eventId,
  eventType,
  entityId,
  source,
  createdAt,
  sizeBytes,
  outcome,
  deliveries,
}: ListedEvent): object {
  return {
    id,
    eventId,
    eventType,
    entityId,
    source,
    createdAt,
    sizeBytes,
    outcome: outcomeWords(outcome),
    deliveries: deliveries.map(({ state, count }) => ({ state: stateWord(state), count })),
  };
}

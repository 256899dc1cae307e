import { DAY_MS } from '#common';
import { parseDuration } from '#config';
import { invalidField } from '../api/errors.js';
import type { TracedEvent } from '../stories/traced-event.js';

const USUAL_LIFETIME_MS = 7 * DAY_MS;
const LONGEST_LIFETIME_MS = 90 * DAY_MS;

export function lifetimeOf(expiresIn: string): number {
  const lifetime = expiresIn === '' ? USUAL_LIFETIME_MS : parseDuration(expiresIn);
  if (lifetime === undefined || lifetime < 1000 || lifetime > LONGEST_LIFETIME_MS)
    throw invalidField('expires_in', 'must be a duration from 1s to 90d, such as 24h.');
  return Math.round(lifetime);
}

/** A guess between two senders' events could show one customer another's. */
export function theOneEvent(text: string, events: readonly TracedEvent[]): TracedEvent {
  const byId = events.find(({ head }) => String(head.event.id) === text);
  if (byId) return byId;
  const originals = events.filter(({ fate }) => fate.outcome !== 'duplicate');
  const [event] = originals.length > 0 ? originals : events;
  if (event && originals.length <= 1) return event;
  const ids = originals.map(({ head }) => head.event.id).join(', ');
  throw invalidField('id', `several events have this event_id. Share one by its id: ${ids}.`);
}

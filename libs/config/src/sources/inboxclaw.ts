import { InvalidOptionsError } from '../errors.js';
import type { RawOptions } from '../raw-options.js';

const POLLING_TYPES: ReadonlySet<unknown> = new Set([
  'asana',
  'faktury_online',
  'filesystem',
  'fio',
  'gmail',
  'google_calendar',
  'google_drive',
  'google_health',
  'home_assistant',
  'jira',
  'nordigen',
]);

/** Throws, with the way to move, for a source that only Inboxclaw can run. */
export function refuseInboxclawType(name: string, raw: RawOptions): void {
  const type = raw.type ?? name;
  if (typeof type !== 'string' || !POLLING_TYPES.has(type)) return;
  const message =
    `Outfall does not run Inboxclaw's "${type}" source. Keep it in Inboxclaw and forward its events: ` +
    `make this source "type: http", and give Inboxclaw a webhook sink with ` +
    `"url: http://OUTFALL_HOST:PORT/v1/ingest/${name}". Each event keeps its type, ids and data.`;
  throw new InvalidOptionsError([{ path: ['type'], message }]);
}

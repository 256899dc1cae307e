import {
  EventSearchServiceService,
  type ListedEvent,
  type ListEventsResponse,
  PayloadState,
} from '#contracts';
import { LARGEST_PAGE } from '../client/all-pages.js';
import { type Api, withApi } from '../client/connect.js';
import { eventQuery, type QueryOptions } from '../client/event-query.js';
import type { GlobalOptions } from '../global-options.js';
import { envelopeLine } from '../output/envelope-line.js';
import { eventTable, listedEventJson } from '../output/listed-events.js';
import { print, printJson } from '../output/print.js';
import { countOf } from '../output/text.js';

/** A run ends after looking at this many, so a query that matches nothing does not read all of history. */
const MAX_EXAMINED = 1_000_000;

export interface EventsOptions extends GlobalOptions, QueryOptions {
  readonly drain?: string;
  readonly state?: string;
  readonly since?: string;
  readonly until?: string;
  readonly oldestFirst?: boolean;
  readonly payload?: boolean;
  readonly limit: number;
  readonly cursor?: string;
}

type Summary = Omit<ListEventsResponse, 'events'>;

export async function listEvents(options: EventsOptions): Promise<void> {
  const events: ListedEvent[] = [];
  const take = (page: readonly ListedEvent[]): void => {
    if (options.payload) printPayloads(page);
    else events.push(...page);
  };
  const summary = await withApi(options, (api) => scan(api, options, take));
  if (options.json && !options.payload) {
    const { nextPageToken, stoppedAt, ...rest } = summary;
    printJson({
      events: events.map(listedEventJson),
      nextCursor: nextPageToken || null,
      stoppedAt: stoppedAt || null,
      ...rest,
    });
    return;
  }
  if (!options.payload) print(events.length === 0 ? 'No event was found.' : eventTable(events));
  for (const note of notesOn(summary, options)) process.stderr.write(`${note}\n`);
}

async function scan(
  api: Api,
  options: EventsOptions,
  take: (events: readonly ListedEvent[]) => void,
): Promise<Summary> {
  const {
    drain = '',
    state = '',
    since = '',
    until = '',
    oldestFirst = false,
    payload = false,
    limit,
  } = options;
  const request = {
    query: eventQuery(options),
    drain,
    state,
    since,
    until,
    oldestFirst,
    includePayload: payload,
  };
  let summary: Summary = {
    nextPageToken: options.cursor ?? '',
    stoppedAt: '',
    examined: 0,
    unsearched: 0,
    historyBehind: false,
  };
  let found = 0;
  do {
    const { events, ...page } = await api.call(EventSearchServiceService.listEvents, {
      ...request,
      pageSize: Math.min(limit - found, LARGEST_PAGE),
      pageToken: summary.nextPageToken,
    });
    take(events);
    found += events.length;
    summary = {
      ...page,
      examined: summary.examined + page.examined,
      unsearched: summary.unsearched + page.unsearched,
      historyBehind: summary.historyBehind || page.historyBehind,
    };
  } while (summary.nextPageToken !== '' && found < limit && summary.examined < MAX_EXAMINED);
  return summary;
}

function printPayloads(events: readonly ListedEvent[]): void {
  for (const { id, payloadState, envelope } of events) {
    if (payloadState === PayloadState.PAYLOAD_STATE_INCLUDED) print(envelopeLine(envelope));
    else process.stderr.write(`The payload of event ${id} has expired.\n`);
  }
}

function notesOn(
  { nextPageToken, stoppedAt, examined, unsearched, historyBehind }: Summary,
  { oldestFirst }: EventsOptions,
): string[] {
  const notes: string[] = [];
  if (unsearched > 0)
    notes.push(`The query could not judge ${countOf(unsearched, 'event')} with an expired payload.`);
  if (historyBehind) notes.push('History is behind, so the latest events may be missing.');
  if (nextPageToken !== '') {
    notes.push(
      `Stopped at ${stoppedAt}, after looking at ${countOf(examined, 'event')}. ` +
        `For ${oldestFirst ? 'newer' : 'older'} ones, add --cursor ${nextPageToken}`,
    );
  }
  return notes;
}

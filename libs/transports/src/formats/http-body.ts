import { type DeliveryPolicy, type PolicyDefaults, publicUrl } from '#config';
import type { EventRecord } from '#event';
import {
  compileHttpBody,
  type DescribedDrain,
  FINIAC_TIMEOUT_MS,
  finiacServerId,
  type FormatOptions,
  type HttpBody,
} from '#formats';
import type { OpenContext } from '../transport.js';

/** What `httpBodyOptions` mean for delivery. Spread it into the transport. */
export const httpBodyRules = {
  takesDigests: true,
  defaultsFor: ({ format }: FormatOptions): Partial<PolicyDefaults> =>
    format === 'finiac' ? { timeoutMs: FINIAC_TIMEOUT_MS } : {},
  batchKey: ({ format }: FormatOptions): ((event: EventRecord) => string) | undefined =>
    format === 'finiac' ? finiacServerId : undefined,
};

/** Call it once, in `open`. */
export function openHttpBody(options: FormatOptions, context: OpenContext): HttpBody {
  return compileHttpBody(options, { ...context.drain, ...consoleLinks(context) });
}

/** No header depends on the drain. */
const ANY_DRAIN: DescribedDrain = {
  id: 0,
  uid: '',
  name: '',
  selectionText: '',
  eventTypes: [],
  filterText: null,
  editUrl: '',
  searchUrl: '',
};

/** The headers that follow from the format. */
export function httpBodyHeaders(
  options: FormatOptions,
  { batch, digest }: DeliveryPolicy,
): Record<string, string> {
  const { headers, contentType } = compileHttpBody(options, ANY_DRAIN);
  const shape = { batched: batch !== undefined || digest !== undefined, digest };
  return { ...Object.fromEntries(headers), 'content-type': contentType(shape) };
}

/** The console's pages for editing the drain, and for its events. */
function consoleLinks({ drain, settings }: OpenContext): { editUrl: string; searchUrl: string } {
  const page = `${publicUrl(settings.server)}/console#/drains/${encodeURIComponent(drain.name)}`;
  return { editUrl: `${page}/edit`, searchUrl: page };
}

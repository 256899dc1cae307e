import { z } from 'zod';
import { HEADER_NAME } from '#common';
import { mapOf, matching, scalar, unlessEmpty } from '../schema/values.js';
import type { TraceSettings } from './checked-settings.js';

const STANDARD_PATH = '/v1/traces';

const collectorUrl = scalar('a URL that starts with http:// or https://', (written) => {
  if (!/^https?:\/\//i.test(written) || !URL.canParse(written)) return undefined;
  const url = new URL(written);
  if (url.pathname === '/') url.pathname = STANDARD_PATH;
  return url.href;
});

const share = scalar('a number from 0 to 1', (written) => {
  const value = Number(written.trim() || NaN);
  return value >= 0 && value <= 1 ? value : undefined;
});

const headers = mapOf(matching(/^[\t -~]{0,8192}$/, 'up to 8,192 printable ASCII characters')).refine(
  (given) => [...given.keys()].every((name) => HEADER_NAME.test(name)),
  'has a name that HTTP does not allow for a header.',
);

/** Without a `url`, traces are off. */
export const traceSettings = z
  .object({ url: unlessEmpty(collectorUrl), headers: headers.optional(), sample: share.default(1) })
  .transform(({ url, headers, sample }): TraceSettings | undefined =>
    url === undefined ? undefined : { url, sample, headers: Object.fromEntries(headers ?? []) },
  );

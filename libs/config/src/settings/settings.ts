import { z } from 'zod';
import { byteSizeBetween, integer } from '../schema/quantities.js';
import { matching, refuse, scalar, section, unlessEmpty } from '../schema/values.js';
import { alertSettings } from './alerts.js';
import type { ServerSettings, Settings } from './checked-settings.js';
import { databaseOptions, SCHEMA_RULE, schemaFor } from './database.js';
import { egressSettings } from './egress.js';
import { kafkaSettings } from './kafka.js';
import { serverTls } from './server-tls.js';
import { traceSettings } from './traces.js';

const DEFAULT_EVENT_BYTES = 2 ** 20;
const DEFAULT_DEDUPE_MAX_KEYS = 2_000_000;

export const dedupeMaxKeys = integer(1, 100_000_000).optional();

export const maxUserDrainsSetting = integer(0, 1_000_000);

const port = integer(0, 65_535);
const host = matching(
  /^([\w.-]+|[\da-f]*:[\da-f]*:[\da-f:.]*(%\w+)?)$/i,
  'a host name or an IP address, with no port',
);

const publicUrl = scalar(
  'a URL that starts with http:// or https://, with no user, query or fragment',
  (url) =>
    /^https?:\/\/[^\s?#@]+$/i.test(url) && URL.canParse(url)
      ? new URL(url).href.replace(/\/$/, '')
      : undefined,
);

const serverSettings = (folder: string): z.ZodType<ServerSettings> =>
  z
    .object({
      host: host.default('127.0.0.1'),
      port: port.default(8000),
      grpc_port: unlessEmpty(port),
      advertised_host: unlessEmpty(host),
      public_url: unlessEmpty(publicUrl),
      metrics_token: unlessEmpty(matching(/^[!-~]{1,1024}$/, 'up to 1,024 ASCII characters, with no space')),
      tls: serverTls(folder).optional(),
    })
    .refine((options) => options.port === 0 || options.port !== options.grpc_port, {
      path: ['grpc_port'],
      error: 'must differ from port.',
    })
    .transform((options): ServerSettings => ({
      host: options.host,
      port: options.port,
      grpcPort: options.grpc_port,
      advertisedHost: options.advertised_host,
      publicUrl: options.public_url,
      metricsToken: options.metrics_token,
      tls: options.tls,
    }));

const limits = z
  .object({
    max_event_bytes: byteSizeBetween('1B', '25MiB').optional(),
    max_request_bytes: byteSizeBetween('1B', '32MiB').prefault('32MiB'),
    dedupe_max_keys: dedupeMaxKeys,
    coalesce_max_windows: integer(1, 2_000_000).default(200_000),
    coalesce_max_bytes: byteSizeBetween('1KiB', '1GiB').prefault('256MiB'),
  })
  .refine((options) => (options.max_event_bytes ?? 0) <= options.max_request_bytes, {
    path: ['max_event_bytes'],
    error: 'must not be larger than max_request_bytes.',
  });

const log = z.object({ level: z.enum(['debug', 'info', 'warn', 'error']).default('info') });

/** Checked entry by entry elsewhere. They are named here so that a misspelling of one gets its hint. */
const entries = z.unknown().optional();

/** `folder` anchors relative paths; `sourceCaps` are the `dedupe_max_keys` that sources gave. */
export function settingsSchema(
  folder: string,
  sourceCaps: readonly number[],
): z.ZodPipe<z.ZodObject, z.ZodType<Settings>> {
  return z
    .object({
      server: section(serverSettings(folder)),
      kafka: section(kafkaSettings(folder)),
      database: section(databaseOptions),
      egress: egressSettings,
      traces: section(traceSettings),
      limits: section(limits),
      log: section(log),
      alerts: alertSettings,
      dedupe_max_keys: dedupeMaxKeys,
      max_user_drains: maxUserDrainsSetting.optional(),
      drainformats: entries,
      retrylimits: entries,
      sources: entries,
      drains: entries,
      sink: entries,
    })
    .transform((file, context): Settings => {
      const schema = file.database.schema ?? schemaFor(file.kafka.topicPrefix);
      if (schema === undefined) {
        refuse(
          context,
          ['kafka', 'topic_prefix'],
          `gives no usable name for the database schema. Set database.schema to ${SCHEMA_RULE}.`,
        );
        return z.NEVER;
      }
      const caps = [file.limits.dedupe_max_keys, file.dedupe_max_keys, ...sourceCaps].filter(
        (cap) => cap !== undefined,
      );
      return {
        server: file.server,
        kafka: file.kafka,
        database: { ...file.database, schema },
        egress: file.egress,
        traces: file.traces,
        limits: {
          eventBytes:
            file.limits.max_event_bytes ?? Math.min(DEFAULT_EVENT_BYTES, file.limits.max_request_bytes),
          requestBytes: file.limits.max_request_bytes,
          dedupeMaxKeys: caps.length > 0 ? Math.min(...caps) : DEFAULT_DEDUPE_MAX_KEYS,
          coalesceMaxWindows: file.limits.coalesce_max_windows,
          coalesceMaxBytes: file.limits.coalesce_max_bytes,
        },
        log: file.log,
        alerts: file.alerts,
        maxUserDrains: file.max_user_drains,
      };
    });
}

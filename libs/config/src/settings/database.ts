import { z } from 'zod';
import { DAY_MS } from '#common';
import { parseDuration } from '../schema/parse-duration.js';
import { matching, scalar, unlessEmpty } from '../schema/values.js';

const DEFAULT_RETENTION_DAYS = 30;
const DEFAULT_PAYLOAD_DAYS = 7;
const DEFAULT_AUDIT_DAYS = 365;
const MOST_DAYS = 36_500;
const SHORTEST_MS = 10_000;

// PostgreSQL cuts longer names short, and keeps `pg_` for itself.
const SCHEMA_NAME = /^(?!pg_)[a-z_][a-z0-9_]{0,62}$/;
export const SCHEMA_RULE = 'at most 63 of a-z, 0-9 and _, not starting with a digit or pg_';

/** Gives days. Zero or less, which Inboxclaw takes for no limit, gives 0. */
const days = scalar(
  `a whole number of days up to ${MOST_DAYS}, or a duration of 10s or more, such as 6h`,
  (written) => {
    const hasUnit = /[a-z]\s*$/i.test(written);
    const count = hasUnit ? (parseDuration(written) ?? NaN) / DAY_MS : Number(written.trim() || NaN);
    const isValid = hasUnit ? count >= SHORTEST_MS / DAY_MS : Number.isInteger(count);
    return isValid && Math.abs(count) <= MOST_DAYS ? Math.max(count, 0) : undefined;
  },
);

interface Retentions {
  readonly retention_days?: number;
  readonly days?: number;
  readonly payload_retention_days?: number;
}

function detailDays(database: Retentions): number {
  return database.retention_days ?? database.days ?? DEFAULT_RETENTION_DAYS;
}

/** 0 stands for as long as the detail. Who keeps everything keeps payloads too, unless they say otherwise. */
function payloadDays(database: Retentions): number {
  const detail = detailDays(database);
  const given = database.payload_retention_days ?? Math.min(DEFAULT_PAYLOAD_DAYS, detail);
  return given === 0 ? detail : given;
}

/** A dead letter may be an event's last copy, and a change matters for long, so a short history shortens neither. */
function atLeast(leastDays: number, database: Retentions): number {
  const detail = detailDays(database);
  return detail === 0 ? 0 : Math.max(detail, leastDays);
}

export const databaseOptions = z
  .object({
    url: unlessEmpty(matching(/^postgres(ql)?:\/\//, 'a URL that starts with postgres://')),
    schema: unlessEmpty(matching(SCHEMA_NAME, SCHEMA_RULE)),
    retention_days: days.optional(),
    days: days.optional(),
    payload_retention_days: days.optional(),
    dead_letter_retention_days: days.optional(),
    audit_retention_days: days.optional(),
    // Inboxclaw's, for its SQLite file.
    db_path: z.unknown().optional(),
    echo: z.unknown().optional(),
  })
  .refine((database) => database.days === undefined || database.retention_days === undefined, {
    path: ['days'],
    error: 'is another name for retention_days. Keep one.',
  })
  .refine((database) => detailDays(database) === 0 || payloadDays(database) <= detailDays(database), {
    path: ['payload_retention_days'],
    error: 'must not be longer than retention_days.',
  })
  .transform((database) => ({
    url: database.url,
    schema: database.schema,
    retentionDays: detailDays(database),
    payloadRetentionDays: payloadDays(database),
    deadLetterRetentionDays: database.dead_letter_retention_days ?? atLeast(DEFAULT_RETENTION_DAYS, database),
    auditRetentionDays: database.audit_retention_days ?? atLeast(DEFAULT_AUDIT_DAYS, database),
  }));

/** Copies that share a Kafka under different prefixes then share no tables either. */
export function schemaFor(topicPrefix: string): string | undefined {
  const schema = topicPrefix
    .toLowerCase()
    .replace(/[^a-z0-9_]+/g, '_')
    .replace(/^_+|_+$/g, '');
  return SCHEMA_NAME.test(schema) ? schema : undefined;
}

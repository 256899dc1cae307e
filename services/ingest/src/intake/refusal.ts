import type { Log } from '#common';
import { BadInputError, type BadInputKind } from '#event';

export type RefusalReason =
  | BadInputKind
  | 'unknown-source'
  | 'unauthenticated'
  | 'forbidden'
  | 'wrong-method'
  | 'unknown-encoding'
  | 'cut-off'
  | 'quota'
  | 'busy'
  | 'unavailable'
  | 'internal';

/** Why events were not accepted. The message is written for the sender. */
export class Refusal extends Error {
  constructor(
    readonly reason: RefusalReason,
    message: string,
    readonly retryAfterSeconds?: number,
  ) {
    super(message);
  }
}

export class QuotaRefusal extends Refusal {
  constructor(tenant: string, quota: string, retryAfterMs: number) {
    const seconds = Math.max(1, Math.ceil(retryAfterMs / 1000));
    super(
      'quota',
      `the quota ${quota} of the tenant "${tenant}" has no room for these events; try again in ${seconds} s`,
      seconds,
    );
  }
}

/** What to tell the sender. Anything unforeseen is our bug, and its details go only to the log. */
export function asRefusal(error: unknown, log: Log): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof BadInputError) return new Refusal(error.kind, error.message);
  log.error({ err: error }, 'Cannot take a request.');
  return new Refusal('internal', 'Outfall failed; its log says why');
}

export function bodyTooLarge(limit: number): Refusal {
  const bytes = limit.toLocaleString('en-US');
  return new Refusal('too-large', `the body is larger than the limit of ${bytes} bytes; send it in parts`);
}

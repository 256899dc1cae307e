import type { LookupFunction } from 'node:net';
import type { z } from 'zod';
import type { Log } from '#common';
import type { DeliveryPolicy, DrainType, Settings } from '#config';
import type { Digest, EventRecord } from '#event';
import type { KafkaCluster } from '#kafka';

/** What one attempt sends. */
export interface Message {
  /** The same on every attempt at the same events, for the receiver to drop repeats by. */
  readonly id: string;
  /**
   * In order. One, unless `batched` or the transport `writesLines`. None only in a digest that is
   * `countOnly` or reports inactivity.
   */
  readonly events: readonly EventRecord[];
  /** Even a single event goes as a list. True for a digest too. */
  readonly batched: boolean;
  /** Set when the drain has `frequency`, which only a transport that `takesDigests` allows. */
  readonly digest?: Digest;
}

interface Answered {
  readonly status?: number;
  /** The start of what the receiver said. */
  readonly answer?: string;
  /** The receiver says that it takes no further request for this long. */
  readonly restMs?: number;
}

export interface Retry {
  readonly kind: 'retry';
  readonly error: string;
  /** The fault is the destination's, not this message's, so it counts toward the breaker. */
  readonly unhealthy: boolean;
  /** The wait that the receiver asked for. */
  readonly afterMs?: number;
}

/** The protocol forbids trying it again. */
export interface Rejection {
  readonly kind: 'rejected';
  readonly error: string;
  /** Nobody was there to see it, which is no failure: it is skipped, and makes no dead letter. */
  readonly unseen?: 'no_desktop';
}

export interface Success {
  /** `sent`: it left, but the protocol has no confirmation. */
  readonly kind: 'delivered' | 'sent';
  /** The events that did not succeed, by their index in the message. */
  readonly except?: ReadonlyMap<number, Retry | Rejection>;
  /** The receiver dropped this many, and does not say which. None is sent again; history says so. */
  readonly partial?: { readonly refused: number; readonly error: string };
}

/**
 * Nothing was taken, and smaller messages may do better. The events go again in halves, at no cost in
 * attempts. One that gets this answer alone is rejected, as is a digest.
 */
export interface Split {
  /** `one_refused`: some event in it is at fault, and the receiver does not say which. */
  readonly kind: 'too_large' | 'one_refused';
  readonly error: string;
}

/** The destination is no more, so the drain is suspended. */
export interface Gone {
  readonly kind: 'gone';
  readonly error: string;
}

/** How a transport classifies an attempt. What follows from it is for libs/delivery to decide. */
export type Outcome = Answered & (Success | Retry | Rejection | Split | Gone);

/**
 * How an attempt is cut off, at a fraction of an AbortSignal's cost. `send` sets `onCancel` to stop its
 * work; that may give the outcome, if enough is known already.
 */
export interface Cancellation {
  onCancel?: () => Outcome | undefined;
}

export interface Connection {
  /** A failure is an outcome. A rejection is a bug, and is retried as a failure. */
  send(message: Message, cancellation: Cancellation): Promise<Outcome>;
  /** Cuts off whatever is in flight. */
  close(): Promise<void>;
}

/** The drain that a connection serves. */
export interface DrainIdentity {
  readonly id: number;
  /** Random, so that names made from it differ between installations. */
  readonly uid: string;
  readonly name: string;
  readonly tenant: string;
  /** What it selects, as the user wrote it: its `search`, else its `filter`, else its types, else `*`. */
  readonly selectionText: string;
  /** Its `event_types`, else the patterns of its `match`. Empty means all. */
  readonly eventTypes: readonly string[];
  readonly filterText: string | null;
}

/** What is about to leave, for people to read. */
export interface OutgoingRequest {
  /** Of an HTTP request, as is `url`. */
  readonly method?: string;
  readonly url?: string;
  /** Or whatever else travels beside the body, such as a record's key. */
  readonly headers?: readonly (readonly [name: string, value: string])[];
  readonly body: Buffer | string;
}

export interface OpenContext {
  /** Set for `drain test`. Call it before anything leaves: in a dry run it throws, and nothing may. */
  readonly witness?: (request: OutgoingRequest) => void;
  readonly drain: DrainIdentity;
  readonly timeoutMs: number;
  /** The most sends that are in flight at once. */
  readonly concurrency: number;
  /**
   * The address guard's hook: every host goes through it, and an error from it forbids the connection.
   * Node passes it by for an IP literal, so call `vetLiteral` as well, or connect to `resolveHost`'s answer.
   */
  readonly lookup: LookupFunction;
  /** A tenant's token made the drain, so it may not use the host's files or Outfall's own cluster. */
  readonly isTenants?: boolean;
  /** Relative paths start here: the config file's folder, else the working directory. */
  readonly configFolder: string;
  readonly settings: Settings;
  /** Outfall's own cluster. */
  readonly kafka: Pick<KafkaCluster, 'options'>;
  /** Its lines name the drain. It does not mask secrets. */
  readonly log: Log;
}

/** Markdown for the reference page that `npm run docs` writes. */
export interface TransportDocs {
  readonly summary: string;
  /** A config file's `drains:` in YAML. A test loads it. */
  readonly example?: string;
  readonly notes?: readonly string[];
}

/** A header as history shows it. `***` stands for a secret. Without a value, each request has its own. */
export interface ShownHeader {
  readonly name: string;
  readonly value?: string;
}

/** One way out. It holds no policy: no retries, timers, rates or batching. */
export interface Transport<Schema extends z.ZodObject = z.ZodObject> extends DrainType<z.output<Schema>> {
  /**
   * Give each option a `description` in its meta, `secret: true` where its value may hold one, and
   * `defaultText` where its default is not in the schema.
   */
  readonly options: Schema;
  readonly docs?: TransportDocs;
  /** The destination for people to read, with nothing that could be a secret. */
  target(options: z.output<Schema>): string;
  /** For a transport that speaks HTTP: the headers of its requests, bar `host` and those of the framing. */
  shownHeaders?(options: z.output<Schema>, policy: DeliveryPolicy): ShownHeader[];
  /** Events share a message only if the function that this gives has one value for them. Not for digests. */
  batchKey?(options: z.output<Schema>): ((event: EventRecord) => string) | undefined;
  /** The events of a smaller batch go one a message, with `batched` false. */
  minBatchSize?(options: z.output<Schema>): number;
  /** Import the client library here, so that only its users load it. If it throws, the attempt is retried. */
  open(options: z.output<Schema>, context: OpenContext): Promise<Connection>;
}

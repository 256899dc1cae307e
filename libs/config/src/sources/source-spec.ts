import type { Overlap } from '#common';
import type { SaslSettings, TlsSettings } from '../settings/checked-settings.js';
import type { CoalesceRule } from './coalesce.js';

// A checked source, as the services use it. Times are in milliseconds and sizes in bytes.

/** Where an envelope field is read from, in place of its usual key. */
export type FieldLocation = { readonly header: string } | { readonly path: readonly string[] };

export interface EnvelopeRules {
  /** The type of an event that names none: the `event_type` option, else the source's name. */
  readonly defaultEventType: string;
  /** False: the whole object is `data`, whatever its keys. */
  readonly envelope: boolean;
  readonly eventTypeFrom?: FieldLocation;
  readonly eventIdFrom?: FieldLocation;
  readonly entityIdFrom?: FieldLocation;
}

export interface CommonSourceSpec extends EnvelopeRules {
  /** 0 turns dedupe off. */
  readonly dedupeWindowMs: number;
  /** The first that matches applies. Unset when there are none. */
  readonly coalesce?: readonly CoalesceRule[];
  readonly shards: number;
}

export type SignatureScheme = 'github' | 'stripe' | 'slack' | 'shopify' | 'standard';

export interface Verification {
  readonly scheme: SignatureScheme;
  /** Any one will do. */
  readonly secrets: readonly string[];
  /** How far a signed timestamp may be from now, either way. */
  readonly toleranceMs: number;
}

export interface HttpSourceSpec extends CommonSourceSpec {
  readonly type: 'http';
  /** Any one will do. */
  readonly token?: readonly string[];
  readonly previousToken?: Overlap;
  readonly public: boolean;
  readonly verify?: Verification;
  /** The origins of the pages that may send, as browsers write them; `*` is a wildcard. */
  readonly cors?: readonly string[];
  /** An event with no `event_id` gets one from a hash of the request's body. */
  readonly dedupeByBody?: boolean;
}

export interface SyslogSourceSpec extends CommonSourceSpec {
  readonly type: 'syslog';
  /** Unset means `server.host`. */
  readonly host?: string;
  readonly udpPort?: number;
  readonly tcpPort?: number;
  /** Each text is PEM, or the path of a PEM file. With `ca`, senders need a certificate. */
  readonly tls?: { readonly port: number; readonly cert: string; readonly key: string; readonly ca?: string };
  readonly maxLineBytes: number;
  readonly maxConnections: number;
  /** 0 means never. */
  readonly idleTimeoutMs: number;
}

export interface FileSourceSpec extends CommonSourceSpec {
  readonly type: 'file';
  /** Paths or globs, as written. */
  readonly paths: readonly string[];
  readonly startAt: 'beginning' | 'end';
  /** As `TextDecoder` names it. A file's byte-order mark outranks it. */
  readonly encoding: string;
  /** Unset means the machine's name. */
  readonly hostname?: string;
  readonly pollIntervalMs: number;
  /** 0 means for ever. */
  readonly lineWaitMs: number;
  readonly rotateWaitMs: number;
}

export interface MockSourceSpec extends CommonSourceSpec {
  readonly type: 'mock';
  readonly intervalMs: number;
}

export interface KafkaSourceSpec extends CommonSourceSpec {
  readonly type: 'kafka';
  readonly topic: string;
  /** Unset for Outfall's own cluster. */
  readonly brokers?: readonly string[];
  /** As written, so it may name files; see `accessTo`. */
  readonly ssl?: TlsSettings | null;
  readonly sasl?: SaslSettings;
  readonly group?: string;
  readonly startAt: 'beginning' | 'end';
  readonly tombstones: 'skip' | 'event';
}

export type SourceSpec =
  HttpSourceSpec | KafkaSourceSpec | SyslogSourceSpec | FileSourceSpec | MockSourceSpec;

import type { AddressRange } from '#egress';
import type { AlertSettings } from './alerts.js';

// The settings as the services use them. Times are in milliseconds and sizes in bytes.

/** PEM text, not paths. */
export interface TlsSettings {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly servername?: string;
  readonly rejectUnauthorized: boolean;
}

export interface SaslSettings {
  readonly mechanism: 'plain' | 'scram-sha-256' | 'scram-sha-512';
  readonly username: string;
  readonly password: string;
}

export interface ServerSettings {
  readonly host: string;
  readonly port: number;
  /** Unset means the HTTP port + 1000, or a free one when that is 0. */
  readonly grpcPort?: number;
  /** The name by which admin reaches this process. */
  readonly advertisedHost?: string;
  /** Where people reach the HTTP port, for links. It has no slash at its end. */
  readonly publicUrl?: string;
  /** When set, `/metrics` needs it. */
  readonly metricsToken?: string;
  /** For the HTTP and the gRPC port alike. */
  readonly tls?: ServerTls;
}

/** In PEM. `cert` is the server's own certificate, and then any intermediates. */
export interface ServerTls {
  readonly cert: string;
  readonly key: string;
}

export interface KafkaSettings {
  readonly brokers?: readonly string[];
  readonly ssl?: TlsSettings;
  readonly sasl?: SaslSettings;
  readonly topicPrefix: string;
  readonly partitions?: number;
  readonly replicationFactor?: number;
  /** Pins the port of the local broker. */
  readonly port?: number;
  /** Ingest pushes back while the internal topics hold more unread bytes than this. */
  readonly maxUnreadBytes: number;
  /** Go on from what Kafka still has, when it has lost records that were owed. */
  readonly acceptLostOffsets: boolean;
}

export interface DatabaseSettings {
  readonly url?: string;
  readonly schema: string;
  /** 0 keeps everything. May be a fraction. */
  readonly retentionDays: number;
  /** Never longer than `retentionDays`, and 0 only when that is. */
  readonly payloadRetentionDays: number;
  /** For dead letters and ended replays. 0 keeps everything. */
  readonly deadLetterRetentionDays: number;
  /** For the audit trail and ended tokens. 0 keeps everything. */
  readonly auditRetentionDays: number;
}

export interface Limits {
  readonly eventBytes: number;
  readonly requestBytes: number;
  /** For all the sources of one coalescer process together. */
  readonly dedupeMaxKeys: number;
  /** The open windows of one coalescer process, in number and in size. */
  readonly coalesceMaxWindows: number;
  readonly coalesceMaxBytes: number;
}

export interface EgressSettings {
  /** What tenants' sources and drains may reach besides public addresses. */
  readonly allow: readonly AddressRange[];
}

export interface LogSettings {
  readonly level: 'debug' | 'info' | 'warn' | 'error';
}

export interface TraceSettings {
  /** Of an OTLP/HTTP collector. */
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  /** The share of the requests with no `traceparent` that are traced. */
  readonly sample: number;
}

export interface Settings {
  /** Unset where the file leaves it to `config set`. */
  readonly maxUserDrains?: number;
  readonly server: ServerSettings;
  readonly kafka: KafkaSettings;
  readonly database: DatabaseSettings;
  readonly egress: EgressSettings;
  /** Unset while traces are off. */
  readonly traces?: TraceSettings;
  readonly limits: Limits;
  readonly log: LogSettings;
  readonly alerts: AlertSettings;
}

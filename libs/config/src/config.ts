import type { RawOptions } from './raw-options.js';
import type { Settings } from './settings/checked-settings.js';

/** Templates by name. */
export type Drainformats = ReadonlyMap<string, string>;

/** How long line drains reconnect, by the prefix of their names. */
export type RetryLimits = ReadonlyMap<string, number>;

export interface Config extends Settings {
  /** The defaults included. */
  readonly drainformats: Drainformats;
  readonly retryLimits: RetryLimits;
  /** Absolute. Unset for the built-in starter. */
  readonly file?: string;
  /** What the file alone gave, before flags and the local stack had their say. */
  readonly asWritten?: Config;
  /** Each has passed `parseSource` or `parseDrain`. */
  readonly sources: ReadonlyMap<string, RawOptions>;
  readonly drains: ReadonlyMap<string, RawOptions>;
}

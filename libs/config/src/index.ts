export { bindDrainformat, unbindDrainformat } from './drains/drainformats.js';
export { DEFAULT_DRAINFORMATS, drainformatsSetting, formatOption, payloadOption } from './drains/format.js';
export { parseDrain } from './drains/parse-drain.js';
export { maxUserDrainsSetting } from './settings/settings.js';
export { retryLimitOf, retryLimitsSetting } from './drains/retry-limits.js';
export { loadEnvironment } from './file/environment.js';
export { ConfigError, InvalidOptionsError, type Mistake, type OptionIssue } from './errors.js';
export * from './kafka-topic.js';
export { loadConfig, type LoadConfigOptions } from './load-config.js';
export { dataFolderFor, findConfigFile } from './locations.js';
export { layersOf, metaOf, type OptionDescription, writtenDefault } from './reference/describe-options.js';
export { configPage } from './reference/config-page.js';
export { describeDrainOptions } from './reference/drain-options.js';
export { configJsonSchema } from './reference/json-schema.js';
export { describeSourceTypes } from './reference/source-options.js';
export { typeOfEntry } from './schema/choose-type.js';
export { formatDuration } from './schema/format-duration.js';
export { nearest } from './schema/nearest.js';
export { checkOverlap, overlapEnd, overlapOf } from './schema/overlap.js';
export { parseDuration } from './schema/parse-duration.js';
export { byteSize, byteSizeBetween, duration, durationBetween, integer, rate } from './schema/quantities.js';
export { flag, isRecord, mapOf, nonEmptyText, oneOrMany, text } from './schema/values.js';
export {
  ALERT_RULE_NAMES,
  ALERT_THRESHOLD_UNITS,
  type AlertRuleName,
  type AlertRuleSettings,
  type AlertSettings,
} from './settings/alerts.js';
export { publicUrl } from './settings/public-url.js';
export { type Aggregation, AGGREGATIONS, type CoalesceRule } from './sources/coalesce.js';
export { allowedOrigins, bearerTokens, MOST_SECRETS, oneOrList } from './sources/http.js';
export { parseSource } from './sources/parse-source.js';
export type * from './config.js';
export type * from './drains/drain-spec.js';
export type * from './drains/drain-type.js';
export type * from './raw-options.js';
export type * from './settings/checked-settings.js';
export type * from './sources/source-spec.js';

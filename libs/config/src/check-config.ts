import type { Config } from './config.js';
import type { DrainType } from './drains/drain-type.js';
import { bindDrainformat } from './drains/drainformats.js';
import { DEFAULT_DRAINFORMATS, drainformatsSetting } from './drains/format.js';
import { drainOptionNames, parseDrain } from './drains/parse-drain.js';
import { retryLimitsSetting } from './drains/retry-limits.js';
import { InvalidOptionsError, type KeyPath, type OptionIssue, under } from './errors.js';
import { namesOwnTopic, OWN_TOPIC_PROBLEM } from './kafka-topic.js';
import type { RawOptions } from './raw-options.js';
import { suggestion } from './schema/nearest.js';
import { readOptions } from './schema/read-options.js';
import { unknownKeys } from './schema/unknown-keys.js';
import { isRecord, oneOrMany, text } from './schema/values.js';
import type { KafkaSettings } from './settings/checked-settings.js';
import { dedupeMaxKeys, settingsSchema } from './settings/settings.js';
import { parseSource, sourceOptionNames } from './sources/parse-source.js';

const sourceNames = oneOrMany(text);

/** The config that a whole file's data gives; or undefined, with all that is wrong added to `issues`. */
export function checkConfig(
  data: unknown,
  folder: string,
  drainTypes: readonly DrainType[],
  issues: OptionIssue[],
): Config | undefined {
  if (!isRecord(data)) {
    issues.push({
      path: [],
      message: 'the file must be a mapping, with keys such as "sources:" and "drains:".',
    });
    return undefined;
  }
  const homes = keyHomes(drainTypes);

  const sources = new Map<string, RawOptions>();
  const sourceCaps: number[] = [];
  for (const [name, entry] of entriesOf(data, 'sources', sourceOptionNames(), issues)) {
    // The cap is the process's, so it moves to the limits and is not stored with the source.
    const { dedupe_max_keys: writtenCap, ...raw } = entry;
    const capIssues: OptionIssue[] = [];
    const cap = readOptions(dedupeMaxKeys, writtenCap, capIssues);
    if (cap !== undefined) sourceCaps.push(cap);
    issues.push(...under(['sources', name, 'dedupe_max_keys'], capIssues));
    issues.push(...issuesOf(['sources', name], () => parseSource(name, raw, homes)));
    sources.set(name, raw);
  }

  const formatIssues: OptionIssue[] = [];
  const drainformats = readOptions(drainformatsSetting, data.drainformats, formatIssues);
  issues.push(...under(['drainformats'], formatIssues));
  const limitIssues: OptionIssue[] = [];
  const retryLimits = readOptions(retryLimitsSetting, data.retrylimits, limitIssues);
  issues.push(...under(['retrylimits'], limitIssues));

  const drains = new Map<string, RawOptions>();
  for (const section of ['drains', 'sink']) {
    for (const [name, written] of entriesOf(data, section, drainOptionNames(drainTypes), issues)) {
      if (drains.has(name))
        issues.push({ path: [section, name], message: 'is also defined under "drains".' });
      // A name that cannot be bound is left out, so that it is not reported a second time.
      let raw: RawOptions = { ...written, format: undefined };
      const bind = (): unknown =>
        (raw = bindDrainformat(name, written, drainTypes, drainformats ?? DEFAULT_DRAINFORMATS));
      const unbound = issuesOf([section, name], bind);
      if (drainformats) issues.push(...unbound);
      issues.push(...issuesOf([section, name], () => parseDrain(name, raw, drainTypes, homes)));
      issues.push(...under([section, name, 'sources'], missingSources(raw, sources)));
      drains.set(name, raw);
    }
  }

  const schema = settingsSchema(folder, sourceCaps);
  issues.push(...unknownKeys(schema, data, homes));
  const settings = readOptions(schema, data, issues);
  if (settings) issues.push(...ownTopicsNamed(data, settings.kafka));
  return settings && drainformats && retryLimits && issues.length === 0
    ? { ...settings, drainformats, retryLimits, sources, drains }
    : undefined;
}

/** Where each key belongs, for one that was indented to the wrong level. */
function keyHomes(drainTypes: readonly DrainType[]): Map<string, string> {
  const homes = new Map<string, string>();
  for (const key of Object.keys(settingsSchema('', []).in.shape)) {
    homes.set(key, `Did you mean "${key}" at the top level, with no indentation?`);
  }
  const [ofSources, ofDrains] = [sourceOptionNames(), drainOptionNames(drainTypes)];
  for (const key of [...ofSources, ...ofDrains]) {
    const owners = [ofSources.includes(key) && 'a source', ofDrains.includes(key) && 'a drain'].filter(
      Boolean,
    );
    if (!homes.has(key)) homes.set(key, `Did you mean it as an option of ${owners.join(' or ')}?`);
  }
  return homes;
}

function entriesOf(
  data: RawOptions,
  section: string,
  optionNames: readonly string[],
  issues: OptionIssue[],
): [string, RawOptions][] {
  const entries = data[section] ?? {};
  if (!isRecord(entries)) {
    issues.push({
      path: [section],
      message: 'must be a mapping of names to options, with no leading dashes.',
    });
    return [];
  }
  return Object.entries(entries).flatMap(([name, raw]): [string, RawOptions][] => {
    if (raw === null || isRecord(raw)) return [[name, raw ?? {}]];
    const message = optionNames.includes(name)
      ? 'is an option, where a name is expected. Did you mean to indent it under a name?'
      : 'must be a mapping of options.';
    issues.push({ path: [section, name], message });
    return [];
  });
}

function issuesOf(entry: KeyPath, parse: () => unknown): OptionIssue[] {
  try {
    parse();
    return [];
  } catch (error) {
    if (error instanceof InvalidOptionsError) return under(entry, error.issues);
    throw error;
  }
}

function missingSources(drain: RawOptions, sources: ReadonlyMap<string, RawOptions>): OptionIssue[] {
  if (drain.sources === undefined) return [];
  return (sourceNames.safeParse(drain.sources).data ?? []).flatMap((name, index) => {
    if (sources.has(name)) return [];
    return [{ path: [index], message: `no source is named "${name}".${suggestion(name, sources.keys())}` }];
  });
}

function ownTopicsNamed(data: RawOptions, kafka: KafkaSettings): OptionIssue[] {
  return ['sources', 'drains', 'sink'].flatMap((section) =>
    entriesOf(data, section, [], [])
      .filter(([, raw]) => namesOwnTopic(raw, kafka))
      .map(([name]) => ({ path: [section, name, 'topic'], message: OWN_TOPIC_PROBLEM })),
  );
}

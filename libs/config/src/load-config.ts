import { dirname, resolve } from 'node:path';
import { checkConfig } from './check-config.js';
import type { Config } from './config.js';
import type { DrainType } from './drains/drain-type.js';
import { ConfigError, InvalidOptionsError, type KeyPath, type OptionIssue } from './errors.js';
import type { Environment } from './file/environment.js';
import { readYamlFile } from './file/yaml-file.js';

const STARTER = { sources: { app: { type: 'http' } } };

export interface LoadConfigOptions {
  /** Undefined gives the built-in starter. */
  readonly file: string | undefined;
  readonly env: Environment;
  readonly drainTypes: readonly DrainType[];
}

/** Throws a ConfigError that lists every mistake in the file. */
export function loadConfig({ file, env, drainTypes }: LoadConfigOptions): Config {
  const issues: OptionIssue[] = [];
  if (file === undefined) {
    const starter = checkConfig(STARTER, '.', drainTypes, issues);
    if (starter === undefined) throw new InvalidOptionsError(issues);
    return starter;
  }

  const yaml = readYamlFile(file, env);
  const config = checkConfig(yaml.value ?? {}, dirname(file), drainTypes, issues);
  if (config !== undefined && yaml.mistakes.length === 0) return { ...config, file: resolve(file) };

  const unresolved = new Set(yaml.unresolved.map((path) => JSON.stringify(path)));
  const firstHand = issues.filter(
    ({ path }) => !causesOf(path).some((cause) => unresolved.has(JSON.stringify(cause))),
  );
  throw new ConfigError(file, [...yaml.mistakes, ...firstHand.map(yaml.locate)]);
}

/** The written values that an issue at this path may merely follow from. */
function causesOf(path: KeyPath): KeyPath[] {
  const parent = path.slice(0, -1);
  if (typeof path.at(-1) === 'number') return [path, parent];
  return path.at(-1) === 'type' ? [path, [...parent, 'url']] : [path];
}

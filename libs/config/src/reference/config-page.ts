import { isDeepStrictEqual } from 'node:util';
import { markdownCode, markdownTable } from '#common';
import type { DrainType } from '../drains/drain-type.js';
import type { OptionDescription } from './describe-options.js';
import { describeDrainOptions } from './drain-options.js';
import { describeSettings } from './setting-options.js';
import { describeSourceTypes } from './source-options.js';

/** The Markdown of docs/reference/config.md. */
export function configPage(drainTypes: readonly DrainType[]): string {
  const blocks = [
    '<!-- Made by "npm run docs" from libs/config. Edit the notes in its reference folder, and not this page. -->',
    '# Config keys',
    '[Configuration](../configuration.md) explains the file, its variables and the forms of values. A key that is "required" inside a group is needed only once that group is given.',
    '## Settings',
    ...settingBlocks(),
    '## Sources',
    ...sourceBlocks(),
    '## Drains',
    `A drain takes the options of its type: ${drainTypes.map(linkTo).join(', ')}.`,
    "It also takes these, unless its type's page says otherwise. [Drains](../drains.md) explains them.",
    optionTable(commonDrainOptions(drainTypes)),
  ];
  return `${blocks.join('\n\n')}\n`;
}

function settingBlocks(): string[] {
  const settings = describeSettings();
  const topLevel = settings.filter(({ name }) => !name.includes('.'));
  return [
    optionTable(topLevel.filter(({ kind }) => kind !== 'group')),
    ...topLevel
      .filter(({ kind }) => kind === 'group')
      .flatMap((group) => [
        `### ${group.name}`,
        group.description,
        optionTable(settings.filter(({ name }) => name.startsWith(`${group.name}.`))),
      ]),
  ];
}

function sourceBlocks(): string[] {
  const types = describeSourceTypes();
  const isCommon = (option: OptionDescription): boolean =>
    types.every(({ options }) => options.some((other) => isDeepStrictEqual(other, option)));
  return [
    'Every source takes these, and those of its `type`.',
    optionTable(types[0]?.options.filter(isCommon) ?? []),
    ...types.flatMap(({ type, summary, options }) => [
      `### ${type} source`,
      summary,
      optionTable(options.filter((option) => !isCommon(option))),
    ]),
  ];
}

function commonDrainOptions(types: readonly DrainType[]): OptionDescription[] {
  const common = new Map<string, OptionDescription>();
  for (const type of types) {
    for (const option of describeDrainOptions(type)) {
      if (option.name.replace(/\..*/, '') in type.options.shape) continue;
      const { defaultText } = common.get(option.name) ?? option;
      common.set(option.name, {
        ...option,
        defaultText: defaultText === option.defaultText ? defaultText : 'by type',
      });
    }
  }
  return [...common.values()];
}

function linkTo({ type }: DrainType): string {
  return `[${markdownCode(type)}](../transports/${type}.md)`;
}

function optionTable(options: readonly OptionDescription[]): string {
  return markdownTable(['Key', 'Default', 'Meaning'], options.map(rowOf));
}

function rowOf({ name, required, defaultText, description, choices }: OptionDescription): string[] {
  if (description === '') throw new Error(`The option "${name}" has no description.`);
  const isInWords = defaultText.includes(' ');
  const byDefault = isInWords ? defaultText : markdownCode(defaultText);
  const listsChoices = choices.every((choice) => description.includes(markdownCode(choice)));
  return [
    markdownCode(name),
    required ? 'required' : byDefault,
    listsChoices ? description : `${description} One of ${choices.map(markdownCode).join(', ')}.`,
  ];
}

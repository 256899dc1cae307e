import { z } from 'zod';
import { BUILT_IN_FORMATS, type Format, isBuiltInFormat } from '#formats';
import { compilePayload, compileTextTemplate, TemplateError } from '#templates';
import type { Drainformats } from '../config.js';
import { suggestion } from '../schema/nearest.js';
import { expectation, isRecord, mapOf, section, text } from '../schema/values.js';

const MAX_DRAINFORMATS = 1000;
const FORMAT_NAME = /^[\w.-]{1,120}$/;

/** Logyard's. A line drain with no `format` gets the one whose name starts its `prefix`. */
export const DEFAULT_DRAINFORMATS: Drainformats = new Map([
  ['apptail', '{{.HumanTime}} {{.Source}}.{{.InstanceIndex}}: {{.Text}}'],
  ['event', '{{.Type}}@{{.NodeID}}: {{.Desc}} -- via {{.Process}}'],
  ['systail', '{{.Name}}@{{.NodeID}}: {{.Text}}'],
]);

/**
 * A named format as a drain is stored with it. It carries its template, so the catalog's record is whole,
 * and a change to the template is a new revision of the drain.
 */
export const boundFormat = z.object({ name: z.string(), template: z.string(), by_prefix: z.boolean() });

function compiles(compile: () => unknown, context: z.RefinementCtx): void {
  try {
    compile();
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    context.addIssue({ code: 'custom', message: error.message, path: [...error.path] });
  }
}

export function unknownFormat(name: string, drainformats: Drainformats): string {
  const names = [...BUILT_IN_FORMATS, ...drainformats.keys()];
  return (
    `must be one of ${BUILT_IN_FORMATS.join(', ')}, a name from drainformats, or a template with a {{.Field}}.` +
    suggestion(name, names)
  );
}

export const formatOption = z
  .unknown()
  .transform((written, context): Format => {
    if (typeof written === 'string' && isBuiltInFormat(written)) return written;
    const template = templateOf(written);
    if (template !== undefined) {
      compiles(() => compileTextTemplate(template), context);
      return { template };
    }
    const message =
      typeof written === 'string'
        ? unknownFormat(written, DEFAULT_DRAINFORMATS)
        : expectation(written, 'text');
    context.addIssue({ code: 'custom', message });
    return z.NEVER;
  })
  .optional()
  .meta({ takesDrainformats: true });

/** An empty one means the envelope, as in Inboxclaw. */
export const payloadOption = z
  .unknown()
  .transform((written, context): unknown => {
    if (written === null || (isRecord(written) && Object.keys(written).length === 0)) return undefined;
    if (typeof written === 'string' && /^\s*[{[]/.test(written)) {
      const message =
        'is JSON inside a string, and would be sent as one string. Write it as a mapping or a list.';
      context.addIssue({ code: 'custom', message });
    }
    compiles(() => compilePayload(written), context);
    return written;
  })
  .optional();

/** The file's `drainformats`, over the defaults. */
export const drainformatsSetting = section(
  mapOf(text.superRefine((template, context) => compiles(() => compileTextTemplate(template), context))),
).transform((written, context): Drainformats => {
  if (written.size > MAX_DRAINFORMATS) {
    context.addIssue({ code: 'custom', message: `must have at most ${MAX_DRAINFORMATS} formats.` });
  }
  for (const name of written.keys()) {
    const refuse = (message: string): void => context.addIssue({ code: 'custom', path: [name], message });
    if (isBuiltInFormat(name)) refuse('is the name of a built-in format. Choose another.');
    if (!FORMAT_NAME.test(name)) refuse('must be a name of 1 to 120 letters, digits, "_", "." and "-".');
  }
  return new Map([...DEFAULT_DRAINFORMATS, ...written]);
});

function templateOf(written: unknown): string | undefined {
  if (typeof written !== 'string') return boundFormat.safeParse(written).data?.template;
  return isTemplate(written) ? written : DEFAULT_DRAINFORMATS.get(written);
}

export function isTemplate(written: string): boolean {
  return written.includes('{{');
}

import { z } from 'zod';
import { describeProblem, type Dialect, parseQuery, QueryError, type Selection } from '#usql';
import { nonEmptyText, oneOrMany, text, unlessEmpty } from '../schema/values.js';

const unlessNone = (list: string[] | undefined): string[] | undefined => (list?.length ? list : undefined);

function query(dialect: Dialect): z.ZodType<string | undefined> {
  const checked = text.superRefine((written, context) => {
    try {
      parseQuery(written, dialect);
    } catch (error) {
      if (!(error instanceof QueryError)) throw error;
      const { problem } = error;
      context.addIssue({ code: 'custom', message: describeProblem(problem), params: { query: problem } });
    }
  });
  return unlessEmpty(checked);
}

export const selectionOptions = z
  .object({
    match: oneOrMany(nonEmptyText).optional(),
    event_types: oneOrMany(
      nonEmptyText.refine((type) => !/(^|\.)\*$/.test(type), 'takes exact types. Did you mean "match"?'),
    ).optional(),
    prefix: oneOrMany(text).optional(),
    sources: oneOrMany(nonEmptyText)
      .refine((names) => names.length > 0, 'must name a source. Leave it out to take events from all.')
      .optional(),
    filter: query('usql'),
    search: query('search'),
  })
  .transform((options): Selection => ({
    match: options.match,
    eventTypes: unlessNone(options.event_types),
    prefixes: unlessNone(options.prefix),
    sources: options.sources,
    filter: options.filter,
    search: options.search,
  }));

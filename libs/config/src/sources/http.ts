import { z } from 'zod';
import { isSigningSecret } from '#common';
import { checkOverlap, overlapEnd, overlapOf } from '../schema/overlap.js';
import { durationBetween } from '../schema/quantities.js';
import { flag, matching, oneOrMany, refuse, scalar } from '../schema/values.js';
import { origin } from './origin.js';
import type { SignatureScheme, Verification } from './source-spec.js';
import type { SourceType } from './source-type.js';

const SCHEMES: readonly SignatureScheme[] = ['github', 'stripe', 'slack', 'shopify', 'standard'];
const SCHEMES_WITH_NO_TIME: readonly SignatureScheme[] = ['github', 'shopify'];
const DEFAULT_TOLERANCE_MS = 300_000;
/** Each secret costs a pass over the body of a request that none of them signed. */
export const MOST_SECRETS = 8;

// No sender could put any other token in a header, and an empty one must not pass for none.
const token = matching(
  /^[!-~](?:[ -~]*[!-~])?$/,
  'printable ASCII text, not empty, with no space at its ends',
);
const secret = matching(/^\S(?:.*\S)?$/, 'text of one line, not empty, with no space at its ends');

/** One or a list. A lone value's mistake is reported at its key, not at an index that nobody wrote. */
export function oneOrList(schema: z.ZodType<string>, most: number): z.ZodType<string[]> {
  return z.unknown().transform((input, context) => {
    const { data, error } = oneOrMany(schema).safeParse(input);
    for (const { path, message } of error?.issues ?? [])
      context.addIssue({ code: 'custom', path: Array.isArray(input) ? path : [], message });
    if (data && (data.length === 0 || data.length > most))
      refuse(context, [], `must list 1 to ${most} values.`);
    return data ?? z.NEVER;
  });
}

function oneOf<Word extends string>(words: readonly Word[]): z.ZodType<Word> {
  return scalar(`one of ${words.join(', ')}`, (written) =>
    words.find((word) => word === written.toLowerCase()),
  );
}

export const bearerTokens = oneOrList(token, MOST_SECRETS);
export const allowedOrigins = oneOrList(origin, 200);

const options = z.object({
  token: bearerTokens.optional(),
  previous_token: bearerTokens.optional(),
  previous_token_until: overlapEnd.optional(),
  public: flag.default(false),
  verify: oneOf(SCHEMES).optional(),
  secret: oneOrList(secret, MOST_SECRETS).optional(),
  tolerance: durationBetween('1s', '7d').optional(),
  cors: allowedOrigins.optional(),
  dedupe_by: oneOf(['event_id', 'body']).optional(),
  // A common option, read here only to see whether it contradicts `verify`.
  envelope: z.unknown().optional(),
});

function verification(given: z.output<typeof options>, context: z.RefinementCtx): Verification | undefined {
  const { verify: scheme, secret: secrets = [], tolerance } = given;
  if (scheme === undefined) {
    for (const key of ['secret', 'tolerance'] as const) {
      if (given[key] !== undefined)
        refuse(context, [key], `has no effect without "verify" (${SCHEMES.join(', ')}).`);
    }
    return undefined;
  }
  if (secrets.length === 0) refuse(context, ['secret'], 'is required with "verify".');
  if (scheme === 'standard' && !secrets.every(isSigningSecret))
    refuse(context, ['secret'], 'must be whsec_ and then base64, as the sender gave it.');
  if (tolerance !== undefined && SCHEMES_WITH_NO_TIME.includes(scheme))
    refuse(context, ['tolerance'], `has no effect: ${scheme} signs no timestamp.`);
  if (flag.safeParse(given.envelope).data === true)
    refuse(context, ['envelope'], 'cannot be true with "verify": the whole signed body is the data.');
  return { scheme, secrets, toleranceMs: tolerance ?? DEFAULT_TOLERANCE_MS };
}

export const httpSource: SourceType = {
  type: 'http',
  options: options.transform((given, context) => {
    const verify = verification(given, context);
    checkOverlap('token', given, context);
    const previousToken = overlapOf(given.previous_token, given.previous_token_until);
    return {
      type: 'http' as const,
      token: given.token,
      ...(previousToken && { previousToken }),
      public: given.public,
      cors: given.cors,
      ...(given.dedupe_by === 'body' && { dedupeByBody: true }),
      ...(verify && { verify, envelope: false }),
    };
  }),
};

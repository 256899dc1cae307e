import { z } from 'zod';
import { parseRange } from '#egress';
import { commaList, scalar, section } from '../schema/values.js';
import type { EgressSettings } from './checked-settings.js';

const MAX_RANGES = 256;

const range = scalar(
  'an IP address, or a range that starts at its first address, such as 10.1.0.0/16',
  parseRange,
);

export const egressSettings: z.ZodType<EgressSettings> = section(
  z.object({
    allow: z
      .preprocess(commaList, z.array(range).max(MAX_RANGES, `must list at most ${MAX_RANGES} ranges.`))
      .prefault([]),
  }),
);

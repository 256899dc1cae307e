import type { z } from 'zod';
import type { CommonSourceSpec, SourceSpec } from './source-spec.js';

type OwnPart<Spec> = Spec extends unknown ? Omit<Spec, keyof CommonSourceSpec> : never;

export interface SourceType {
  readonly type: SourceSpec['type'];
  /** The options that are its own, and how they become its part of the spec. */
  readonly options: z.ZodPipe<z.ZodObject, z.ZodType<OwnPart<SourceSpec>>>;
}

const FEWEST_EVENTS = 4;
const GAP_MS_AT_A_THOUSAND_A_SECOND = 8;
const LONGEST_GAP_MS = 25;

/**
 * How long a stage leaves between two sends, given the events of the last and the time in which they gathered.
 * A send costs as much as twenty small events, so the busier a stage is, the more it gains by waiting.
 */
export function gapAfterSend(events: number, gatheredMs: number): number {
  if (events < FEWEST_EVENTS) return 0;
  return Math.min((GAP_MS_AT_A_THOUSAND_A_SECOND * events) / gatheredMs, LONGEST_GAP_MS);
}

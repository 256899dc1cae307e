/** The parameters of Logyard's URLs, and the options that take their place. */
const LOGYARD_PARAMETERS = new Map([
  ['filter', 'prefix'],
  ['format', 'format'],
  ['key', 'key'],
  ['limit', 'limit'],
  ['database', 'database'],
  ['overwrite', 'overwrite'],
]);

/** What to tell the user whose URL has a query. Other parameters are not quoted, since they may be secrets. */
export function queryAdvice(parameters: URLSearchParams): string {
  const options = [...LOGYARD_PARAMETERS].flatMap(([parameter, option]) => {
    const values = parameters.getAll(parameter);
    return values.length === 0
      ? []
      : [`${option}: ${JSON.stringify(values.length > 1 ? values : values[0])}`];
  });
  const advice = options.length > 0 ? `: ${options.join(', ')}` : '.';
  return `must end before the "?". Write its parameters as options of the drain${advice}`;
}

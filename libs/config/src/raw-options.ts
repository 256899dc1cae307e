/** Options as the user wrote them, after variables were expanded. The catalog stores these. */
export type RawOptions = Readonly<Record<string, unknown>>;

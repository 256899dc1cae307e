export * from './format.js';
export * from './http-body.js';
export * from './line.js';
export { FINIAC_TIMEOUT_MS, finiacServerId } from './finiac.js';
export { hostnameOf, type LogFields, logFields } from './log-fields.js';
export { jsonArray, jsonObject, renderEach } from './assemble.js';
export { digestSummary } from './digest.js';
export { compileEventRenderer } from './event-renderer.js';
export * from './readable.js';

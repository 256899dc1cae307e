export * from './registry.js';
export { secretMasker } from './secrets.js';
export type * from './transport.js';
export { resolveHost } from './hosts.js';
export { referencePage } from './reference/page.js';
export type { HttpPullOptions } from './http-pull/http-pull.js';
export type { ServedOptions } from './served/served.js';
export type { SseOptions } from './sse/sse.js';

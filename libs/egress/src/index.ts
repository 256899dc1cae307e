export { type AddressRange, parseRange } from './addresses.js';
export { guardedLookup, lookupFor, NotPublicError } from './guarded-lookup.js';
export { HOST_OPTIONS, hostsNamedIn, type NamedHost } from './named-hosts.js';

import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { codeOf, type Log, UserError } from '#common';
import { z } from 'zod';
import { readNote, writeAtomically } from './files.js';

export const LOOPBACK = '127.0.0.1';
export const portNumber = z.int().min(1).max(65535);

// Below the range of outgoing connections, one of which could take a port while its server restarts.
const [LOWEST, HIGHEST] = [20_000, 32_768];

/** A server binds its port only seconds after it is chosen; until then the port still looks free. */
const offered = new Set<number>();
const CLAIMED_MS = 120_000;

export function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy());
    server.once('error', () => resolve(false));
    server.listen(port, LOOPBACK, () => server.close(() => resolve(true)));
  });
}

/**
 * Tells other processes on this machine that the port is spoken for, until its server has had time to start.
 * The mark is an abstract socket, which ends with this process. Only Linux has those.
 */
export function claimPort(port: number): Promise<boolean> {
  if (process.platform !== 'linux') return Promise.resolve(true);
  return new Promise((resolve) => {
    const mark = createServer((socket) => socket.destroy()).unref();
    mark.once('error', (error) => resolve(codeOf(error) !== 'EADDRINUSE'));
    mark.listen(`\0outfall-port-${port}`, () => {
      setTimeout(() => mark.close(), CLAIMED_MS).unref();
      resolve(true);
    });
  });
}

async function takePort(port: number): Promise<boolean> {
  if (!offered.has(port) && !(await claimPort(port))) return false;
  offered.add(port);
  return isFree(port);
}

export async function freePort(): Promise<number> {
  for (let tries = 0; tries < 200; tries++) {
    const port = randomInt(LOWEST, HIGHEST);
    if (!offered.has(port) && (await takePort(port))) return port;
  }
  throw new UserError(`Found no free port on ${LOOPBACK} between ${LOWEST} and ${HIGHEST}.`);
}

/** For each name its pinned port, else the one it had last time if that is free, else a new one. */
export async function choosePorts<Name extends string>(
  folder: string,
  pins: Readonly<Record<Name, number | undefined>>,
  log: Log,
): Promise<Record<Name, number>> {
  const file = join(folder, 'ports.json');
  const kept = (await readNote(file, z.record(z.string(), portNumber))) ?? {};
  const chosen: Record<string, number> = {};
  for (const [name, pinned] of Object.entries<number | undefined>(pins)) {
    if (pinned !== undefined && !(await isFree(pinned))) {
      throw new UserError(`Port ${pinned} on ${LOOPBACK} is in use or not allowed. Free it, or pin another.`);
    }
    const last = kept[name];
    const canKeep = last !== undefined && !Object.values(chosen).includes(last) && (await takePort(last));
    const port = pinned ?? (canKeep ? last : await freePort());
    if (pinned === undefined && last !== undefined && !canKeep) {
      log.warn({ folder, from: last, to: port }, `The ${name} port is taken; moving to another.`);
    }
    offered.add(port);
    chosen[name] = port;
  }
  await writeAtomically(file, JSON.stringify(chosen));
  return chosen;
}

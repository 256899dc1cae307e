import type { Fleet } from '../system/fleet.js';
import type { Fault } from './fault.js';

/** Waits until a copy of `service` fails `/readyz`. One that another fault has killed has no port to fail it on. */
export function seeNotReady(service: Parameters<Fleet['running']>[0]): Fault {
  return ({ fleet, see }) =>
    see(`${service} fail /readyz`, async () => {
      const copies = fleet.running(service);
      const problems = await Promise.all(copies.map((copy) => copy.problems()));
      const someSaySo = problems.flat().some((problem) => problem.includes('is not ready'));
      return someSaySo || copies.every((copy) => copy.isStarting);
    });
}

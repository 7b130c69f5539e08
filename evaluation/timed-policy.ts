import type { Random } from '../src/core/random.js';
import type { Briefing, NodePolicy, Policy } from '../src/protocol/policy.js';

type NodeFactory = (briefing: Briefing, random: Random) => NodePolicy;

const { threadCpuUsage } = process as { threadCpuUsage?: () => NodeJS.CpuUsage };

/** Node has a CPU clock for each thread from 22.19 on. Without it, elapsed time is the same while a core is free. */
function threadClockS(): number {
  if (!threadCpuUsage) return performance.now() / 1e3;
  const { user, system } = threadCpuUsage.call(process);
  return (user + system) / 1e6;
}

/** The same policy, with the time spent in it counted, and with the node and the moment added to what it throws. */
export function timed(inner: Policy): { policy: Policy; cpuS(): number } {
  let totalS = 0;
  function measure<T>(node: string, timeS: number, work: () => T): T {
    const startS = threadClockS();
    try {
      return work();
    } catch (error) {
      throw new Error(`${node} at ${timeS} s: ${String(error)}`, { cause: error });
    } finally {
      totalS += threadClockS() - startS;
    }
  }
  const wrap =
    (make: NodeFactory): NodeFactory =>
    (briefing, random) => {
      const node = measure(briefing.self, 0, () => make.call(inner, briefing, random));
      return { act: (percept) => measure(briefing.self, percept.timeS, () => node.act(percept)) };
    };
  return {
    policy: { name: inner.name, drone: wrap(inner.drone), station: inner.station && wrap(inner.station) },
    cpuS: () => totalS,
  };
}

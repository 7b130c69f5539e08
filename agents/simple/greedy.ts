import { Autopilot } from '../../src/onboard/autopilot.js';
import { DEFAULT_CANDIDATES } from '../../src/onboard/planning/candidate.js';
import { Relay } from '../../src/onboard/team/relay.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Policy } from '../../src/protocol/policy.js';

export interface GreedySettings {
  /** How many viewpoints are drawn for each decision. */
  readonly candidates: number;
}

/** Always takes the viewpoint with the most gain for each second: the first candidate of the `viewpoint` action mode. */
export function greedyPolicy({ candidates = DEFAULT_CANDIDATES }: Partial<GreedySettings> = {}): Policy {
  return {
    name: 'greedy',
    drone(briefing, random) {
      const pilot = new Autopilot(briefing, random);
      return {
        autopilot: pilot,
        map: pilot.onboard.airspace.map,
        act(percept: Percept) {
          pilot.observe(percept);
          const best = pilot.needsDecision ? pilot.propose(candidates).at(0) : undefined;
          if (best) pilot.choose(best);
          return pilot.command();
        },
      };
    },
    station: (briefing) => new Relay(briefing),
  };
}

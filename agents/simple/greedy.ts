import { Autopilot } from '../../onboard/autopilot/autopilot.js';
import { DEFAULT_CANDIDATES } from '../../onboard/autopilot/candidate.js';
import { Relay } from '../../onboard/team/gossip.js';
import type { VoxelMap } from '../../onboard/map/voxel-map.js';
import type { Command } from '../../src/protocol/command.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { FlightIntent, NodePolicy, Policy } from '../../src/protocol/policy.js';
import { resolveSettings } from '../shared/settings.js';

/** The settings of `greedyPolicy`. */
export interface GreedySettings {
  /** How many viewpoints are drawn for each decision. */
  readonly candidates: number;
}

class GreedyDrone implements NodePolicy {
  readonly map: VoxelMap;

  constructor(
    readonly autopilot: Autopilot,
    private readonly candidates: number,
  ) {
    this.map = autopilot.map;
  }

  get intent(): FlightIntent {
    return this.autopilot.intent;
  }

  act(percept: Percept): Command {
    const { autopilot } = this;
    autopilot.observe(percept);
    const best = autopilot.needsDecision ? autopilot.propose(this.candidates).at(0) : undefined;
    if (best) autopilot.choose(best);
    return autopilot.command();
  }
}

/**
 * Greedy next-best-view planning: each drone flies to the candidate with the most gain per second, which is the first
 * candidate of the `viewpoint` action mode.
 * @param settings Changes to the defaults. An unknown or out-of-range one throws an `InputError`.
 * @returns A policy for `runMission` or `makeEnv`.
 */
export function greedyPolicy(settings: Partial<GreedySettings> = {}): Policy {
  const defaults = { candidates: DEFAULT_CANDIDATES };
  const { candidates } = resolveSettings('greedy', defaults, settings, { whole: ['candidates'] });
  return {
    name: 'greedy',
    drone: (briefing, random) => new GreedyDrone(new Autopilot(briefing, random), candidates),
    station: (briefing) => new Relay(briefing),
  };
}

import type { Random } from '../../src/core/random.js';
import { Autopilot } from '../../onboard/autopilot.js';
import type { VoxelMap } from '../../onboard/map/voxel-map.js';
import { Relay } from '../../onboard/team/relay.js';
import type { Command } from '../../src/protocol/command.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing, NodePolicy, Policy } from '../../src/protocol/policy.js';
import { resolveSettings } from '../shared/settings.js';
import { SweepPlanner } from './planner.js';
import { Rendezvous } from './rendezvous.js';
import { DEFAULT_SWEEP, type SweepSettings } from './settings.js';

class SweepDrone implements NodePolicy {
  readonly map: VoxelMap;
  readonly autopilot: Autopilot;
  private readonly planner: SweepPlanner;
  private readonly rendezvous: Rendezvous;

  constructor(briefing: Briefing, random: Random, settings: SweepSettings) {
    this.autopilot = new Autopilot(briefing, random);
    this.planner = new SweepPlanner(this.autopilot, settings);
    this.rendezvous = new Rendezvous(this.autopilot);
    this.map = this.autopilot.map;
  }

  act(percept: Percept): Command {
    const { autopilot: pilot } = this;
    pilot.observe(percept);
    if (pilot.needsDecision) {
      const fetchGoal = this.rendezvous.fetchGoal(percept);
      const plan = fetchGoal && pilot.choose(fetchGoal) ? null : this.planner.plan(percept);
      if (plan) pilot.choose(plan.goal, plan.path);
    }
    return pilot.command();
  }
}

/** Our own planner. */
export function sweepPolicy(settings: Partial<SweepSettings> = {}): Policy {
  const resolved = resolveSettings('sweep', DEFAULT_SWEEP, settings, {
    whole: ['candidates', 'shortlist', 'searches', 'lookahead'],
    mayBeZero: ['searches', 'lookahead', 'overheadS', 'mappingWeight'],
    shares: ['passingShare', 'claimShare', 'foreignShare', 'harvestShare', 'discount'],
  });
  return {
    name: 'sweep',
    drone: (briefing, random) => new SweepDrone(briefing, random, resolved),
    station: (briefing) => new Relay(briefing),
  };
}

import { Autopilot } from '../../onboard/autopilot.js';
import type { VoxelMap } from '../../onboard/map/voxel-map.js';
import type { Goal } from '../../onboard/planning/candidate.js';
import { Relay } from '../../onboard/team/gossip.js';
import type { Teammate } from '../../onboard/team/teammate-tracker.js';
import type { Random } from '../../src/core/random.js';
import { distance } from '../../src/core/vector.js';
import type { Command } from '../../src/protocol/command.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing, NodePolicy, Policy } from '../../src/protocol/policy.js';
import { resolveSettings } from '../shared/settings.js';
import { SweepPlanner, DEFAULT_SWEEP, type SweepSettings } from './planner.js';

/** By then every drone that any chain of links reaches has been heard. */
const DISCOVERY_S = 3;
/** Farther than this, a LiDAR's rays are too thin to clear a photographer's way. */
const SURVEY_REACH_M = 35;

/** A photographer that starts out of sight or far away has no map, so an explorer fetches it before any other work. */
export class Rendezvous {
  private missing: Teammate[] | null = null;

  constructor(private readonly pilot: Autopilot) {}

  /** The way to the nearest such photographer, while there is time for it to be of use. */
  fetchGoal(percept: Percept): Goal | undefined {
    const { world, goals } = this.pilot;
    if (!world.spec.lidar || percept.timeS < DISCOVERY_S) return undefined;
    this.missing = (this.missing ?? world.team.mates.filter((mate) => this.isCutOff(mate))).filter(
      (mate) => mate.status.stranded,
    );
    return goals
      .escorts(percept, this.missing)
      .filter(({ travelS }) => 2 * travelS < percept.timeLeftS)
      .sort((a, b) => a.travelS - b.travelS)
      .at(0);
  }

  private isCutOff({ heardAtS, spec }: Teammate): boolean {
    const explorers = this.pilot.world.briefing.fleet.filter((drone) => drone.lidar);
    return heardAtS === 0 || explorers.every(({ start }) => distance(start, spec.start) > SURVEY_REACH_M);
  }
}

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

import { Autopilot } from '../../onboard/autopilot/autopilot.js';
import type { VoxelMap } from '../../onboard/map/voxel-map.js';
import type { Goal } from '../../onboard/autopilot/candidate.js';
import { Relay } from '../../onboard/team/gossip.js';
import type { Teammate } from '../../onboard/team/status.js';
import type { Random } from '../../src/core/random.js';
import { distance } from '../../src/core/vector.js';
import type { Command } from '../../src/protocol/command.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing, FlightIntent, NodePolicy, Policy } from '../../src/protocol/policy.js';
import { resolveSettings } from '../shared/settings.js';
import { SweepPlanner, DEFAULT_SWEEP, type SweepSettings } from './planner.js';

/** By this time, messages have arrived from every drone that a chain of links reaches. */
const DISCOVERY_S = 3;
/** Beyond this distance, a LiDAR's rays are too sparse to certify free space for a photographer. */
const SURVEY_REACH_M = 35;
/** A photographer that has not left its start by this time will not get a map unless it is fetched. */
const OVERDUE_S = 12;
const AT_START_M = 3;

/**
 * Sends an explorer to each photographer that starts unlinked or far away, and so has no map, before any other work.
 * Later it fetches any that is still at its start.
 */
export class Rendezvous {
  private missing: Teammate[] | null = null;

  constructor(private readonly pilot: Autopilot) {}

  /**
   * The goal beside the nearest such photographer; undefined if there is none, or too little time for it to be of use.
   */
  fetchGoal(percept: Percept): Goal | undefined {
    const { world, goals } = this.pilot;
    if (!world.spec.lidar || percept.timeS < DISCOVERY_S) return undefined;
    const { mates } = world;
    this.missing = (this.missing ?? mates.filter((mate) => this.isCutOff(mate))).filter((mate) => mate.status.stranded);
    const stillAtStart = ({ position, spec }: Teammate): boolean => distance(position, spec.start) < AT_START_M;
    return goals
      .escorts(percept, percept.timeS < OVERDUE_S ? this.missing : mates.filter(stillAtStart))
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

  get intent(): FlightIntent {
    return this.autopilot.intent;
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

/**
 * This project's own planner: receding-horizon next-best-view planning, with the work divided among the drones.
 * @param settings Changes to the defaults. An unknown or out-of-range one throws an `InputError`.
 * @returns A policy for `runMission` or `makeEnv`.
 */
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

import { distance } from '../../src/core/vector.js';
import type { Autopilot } from '../../onboard/autopilot.js';
import type { Goal } from '../../onboard/planning/candidate.js';
import type { Teammate } from '../../onboard/team/team.js';
import type { Percept } from '../../src/protocol/percept.js';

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

import type { Vec3 } from '../../src/core/vector.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing } from '../../src/protocol/policy.js';
import type { DroneSpec } from '../../src/protocol/specs.js';
import type { ReportedStatus } from './log-entry.js';

export interface Teammate {
  /** Its place in the fleet. */
  readonly index: number;
  readonly spec: DroneSpec;
  /** The latest that it is known to have said. */
  status: ReportedStatus;
  /** From its odometry while there is a link, or else from its status. */
  position: Vec3;
  heardAtS: number;
  lost: boolean;
}

/** A drone that is unheard for this long, while others are heard, has probably crashed. */
const LOST_AFTER_S = 75;

/** Tracks each teammate's last known position and goal, and detects lost drones by timeout. */
export class TeammateTracker {
  readonly mates: Teammate[];
  /** For how long this drone has had a link to any node since each mate was last heard. */
  private readonly silenceS: number[];
  private timeS = 0;

  constructor({ fleet, self }: Briefing) {
    this.mates = fleet
      .map((spec, index) => {
        const status = {
          timeS: 0,
          position: spec.start,
          goal: spec.start,
          stationLinked: false,
          stranded: !spec.lidar,
        };
        return { index, spec, status, position: spec.start, heardAtS: 0, lost: false };
      })
      .filter((mate) => mate.spec.name !== self);
    this.silenceS = fleet.map(() => 0);
  }

  hear(author: number, status: ReportedStatus): void {
    const mate = this.mates.find(({ index }) => index === author);
    if (!mate || status.timeS < mate.status.timeS) return;
    mate.status = status;
    if (status.timeS >= mate.heardAtS) this.place(mate, status.position, status.timeS);
  }

  /** Returns the mates that have just been given up for lost. */
  update({ neighbors, timeS, stationLinked }: Percept): Teammate[] {
    const newlyLost: Teammate[] = [];
    for (const mate of this.mates) {
      const neighbor = neighbors.find(({ name }) => name === mate.spec.name);
      if (neighbor) this.place(mate, neighbor.odometry.position, timeS);
      else if (stationLinked || neighbors.length > 0) this.silenceS[mate.index] += timeS - this.timeS;
      if (!mate.lost && this.silenceS[mate.index] > LOST_AFTER_S) {
        mate.lost = true;
        newlyLost.push(mate);
      }
    }
    this.timeS = timeS;
    return newlyLost;
  }

  private place(mate: Teammate, position: Vec3, timeS: number): void {
    mate.position = position;
    mate.heardAtS = timeS;
    mate.lost = false;
    this.silenceS[mate.index] = 0;
  }
}

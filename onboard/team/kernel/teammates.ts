import { Vec, zero } from '../../../src/core/kernel/vector';
import { DroneSpec } from '../../../src/protocol/kernel/specs';
import { Briefing } from '../../core/kernel/briefing';
import { Status } from './log-entry';

/** A drone that is unheard for this long, while others are heard, has probably crashed. */
const LOST_AFTER_S: f64 = 75;

/** `../world-model.ts` reads it in this order, up to `index`. */
export class Teammate {
  /** From its odometry while there is a link, or else from its status. */
  position: Vec = zero();
  heardAtS: f64 = 0;
  /** The latest that it is known to have said. */
  readonly status: Status = new Status();
  lost: i32 = 0;
  /** Its place in the fleet. */
  readonly index: i32;
  readonly spec: DroneSpec;
  /** For how long this drone has had a link to any node since it was last heard. */
  silenceS: f64 = 0;

  constructor(index: i32, spec: DroneSpec) {
    this.index = index;
    this.spec = spec;
    this.position = this.status.position = this.status.goal = spec.start.rounded;
    this.status.stranded = i32(!spec.hasLidar);
  }

  place(position: Vec, timeS: f64): void {
    this.position = position;
    this.heardAtS = timeS;
    this.lost = 0;
    this.silenceS = 0;
  }
}

/** Tracks each teammate's last known position and goal, and detects lost drones by timeout. */
export class TeammateTracker {
  readonly mates: Teammate[] = [];
  private timeS: f64 = 0;

  constructor(private readonly briefing: Briefing) {
    const fleet = briefing.roster.fleet;
    for (let i = 0; i < fleet.length; i++) if (i != briefing.port.index) this.mates.push(new Teammate(i, fleet[i]));
  }

  hear(author: i32, status: Status): void {
    const self = this.briefing.port.index;
    if (author == self) return;
    const mate = this.mates[author - i32(author > self)];
    if (status.timeS < mate.status.timeS) return;
    mate.status.copy(status);
    if (status.timeS >= mate.heardAtS) mate.place(status.position, status.timeS);
  }

  /** Returns a bit for each drone that has just been given up for lost. */
  update(): u32 {
    const percept = this.briefing.percept;
    let newlyLost: u32 = 0;
    for (let i = 0; i < this.mates.length; i++) {
      const mate = this.mates[i];
      const odometry = percept.odometryOf(mate.index);
      if (odometry) mate.place(odometry.position, percept.timeS);
      else if (percept.stationLinked || percept.neighbors) mate.silenceS += percept.timeS - this.timeS;
      if (mate.lost || mate.silenceS <= LOST_AFTER_S) continue;
      mate.lost = 1;
      newlyLost |= 1 << mate.index;
    }
    this.timeS = percept.timeS;
    return newlyLost;
  }
}

import { Onboard } from '../../onboard/core/onboard.js';
import { SharedMap } from '../../onboard/team/shared-map.js';
import type { Vec3 } from '../../src/core/vector.js';
import type { OutgoingMessage } from '../../src/protocol/message.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing } from '../../src/protocol/policy.js';

/** These drones fit no patches, so an autopilot must not take their entries in place of their keyframes. */
const CHANNEL = 1;
/** An explorer that has sent this many keyframes and no entry on this channel is flown by other software. */
const FOREIGN_AFTER_KEYFRAMES = 5;

/** Integers that one drone sends to the others. Each planner gives them its own meaning. */
export interface PlannerNotes {
  /** The author's index in the fleet. */
  readonly author: number;
  readonly values: Int32Array;
}

/** The last position that a drone reported, to the metre and the second. */
export interface LastReport {
  readonly position: Vec3;
  readonly timeS: number;
}

/** The `SharedMap` of the competition baselines: occupancy alone, with each drone's last report and a planner's notes. */
export class BaselineMap extends SharedMap {
  /** Every occupied voxel, in the order in which this drone learned of them. */
  readonly occupied: number[] = [];
  /** In fleet order. */
  readonly lastReports: LastReport[];
  private readonly notes: number[] = [];
  private changesRead = 0;

  constructor(briefing: Briefing) {
    super(new Onboard(briefing), CHANNEL, FOREIGN_AFTER_KEYFRAMES);
    this.lastReports = briefing.fleet.map(({ start }) => ({ position: start, timeS: 0 }));
  }

  /** Call once a tick. Returns the notes that have just arrived. */
  update(percept: Percept): PlannerNotes[] {
    const entries = this.merge(percept);
    this.changesRead = this.airspace.map.listOccupied(this.changesRead, this.occupied);
    return entries.map(({ author, status, notes }) => {
      if (status.timeS > this.lastReports[author].timeS) this.lastReports[author] = status;
      return { author, values: notes };
    });
  }

  /** Queues a note for the next entry. */
  sendNote(note: number): void {
    this.notes.push(note);
  }

  /** This tick's messages. */
  outgoing({ timeS, odometry }: Percept): OutgoingMessage[] {
    const [x, y, z] = odometry.position.map(Math.round);
    return this.publish(Math.round(timeS), [x, y, z], this.notes);
  }
}

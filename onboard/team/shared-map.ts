import type { Address } from '../../src/core/arena.js';
import type { Vec3 } from '../../src/core/vector.js';
import type { OutgoingMessage } from '../../src/protocol/message.js';
import type { Percept } from '../../src/protocol/percept.js';
import { OnboardPart, type Onboard } from '../core/onboard.js';
import { NavigationGrid } from '../map/navigation-grid.js';
import { readStatus, type ReportedStatus } from './status.js';

export interface ReceivedEntry {
  /** The author's index in the fleet. */
  readonly author: number;
  readonly status: ReportedStatus;
  /** A planner's own. */
  readonly notes: Int32Array;
}

interface Calls {
  newSharedMap(briefing: Address, channel: number, patience: number): Address;
  updateSharedMap(map: Address): number;
  openEntry(map: Address, index: number): number;
  nextNote(map: Address): number;
  beginEntry(map: Address, timeS: number, ...position: Vec3): number;
  addNote(map: Address, note: number): void;
  publishEntry(map: Address): void;
}

/** The fields of the kernel's `SharedMap`. */
const FIELD = { airspace: 0, status: 3 };

/** One drone's replica of the team's occupancy map, with no targets: see `kernel/shared-map.ts`. */
export class SharedMap extends OnboardPart<Calls> {
  readonly airspace: NavigationGrid;

  /** Entries of another `channel` are forwarded but not read, so that different planners can fly in one fleet. */
  constructor(onboard: Onboard, channel: number, patience: number) {
    super(onboard, (calls) => calls.newSharedMap(onboard.address, channel, patience));
    this.airspace = new NavigationGrid(onboard, this.arena.field(this.address, FIELD.airspace));
  }

  /** Call once a tick. It adds the percept to the map, and returns the entries that have just arrived. */
  protected merge(percept: Percept): ReceivedEntry[] {
    const { arena, address, calls } = this;
    this.onboard.port.load(percept);
    return Array.from({ length: calls.updateSharedMap(address) }, (_, index) => {
      const author = calls.openEntry(address, index);
      const notes: number[] = [];
      for (let note = calls.nextNote(address); !Number.isNaN(note); note = calls.nextNote(address)) notes.push(note);
      return { author, status: readStatus(arena, arena.field(address, FIELD.status)), notes: Int32Array.from(notes) };
    });
  }

  /** This tick's messages. If an entry is due, it takes the `notes` out of their list. */
  protected publish(timeS: number, position: Vec3, notes: number[]): OutgoingMessage[] {
    const { address, calls } = this;
    if (calls.beginEntry(address, timeS, ...position)) {
      for (const note of notes.splice(0)) calls.addNote(address, note);
      calls.publishEntry(address);
    }
    return this.onboard.port.takeMessages();
  }
}

import type { Address, Arena } from '../../src/core/arena.js';
import type { Vec3 } from '../../src/core/vector.js';
import type { DroneSpec } from '../../src/protocol/specs.js';

/** The state that a drone reports in each entry of its log. */
export interface ReportedStatus {
  readonly timeS: number;
  readonly position: Vec3;
  readonly goal: Vec3;
  /** It has no known way to any work, and waits for an explorer. */
  readonly stranded: boolean;
}

/** The fields of the kernel's `Status` and `Teammate`, in 32-bit words. */
const STATUS = { timeS: 8, stranded: 11 };
const MATE = { heardAtS: 4, status: 6, lost: 7, index: 8 };

export function readStatus(arena: Arena, address: Address): ReportedStatus {
  return {
    timeS: arena.f64[(address >> 3) + STATUS.timeS / 2],
    position: arena.vector(address),
    goal: arena.vector(address, 1),
    stranded: arena.field(address, STATUS.stranded) !== 0,
  };
}

/** What a drone last knew of another. */
export class Teammate {
  /** Its place in the fleet. */
  readonly index: number;
  readonly spec: DroneSpec;

  constructor(
    private readonly arena: Arena,
    private readonly address: Address,
    fleet: readonly DroneSpec[],
  ) {
    this.index = arena.field(address, MATE.index);
    this.spec = fleet[this.index];
  }

  /** From its odometry while there is a link, or else from its status. */
  get position(): Vec3 {
    return this.arena.vector(this.address);
  }

  get heardAtS(): number {
    return this.arena.f64[(this.address >> 3) + MATE.heardAtS / 2];
  }

  /** The latest that it is known to have said. */
  get status(): ReportedStatus {
    return readStatus(this.arena, this.arena.field(this.address, MATE.status));
  }

  /** It has been unheard for so long that it has probably crashed. */
  get lost(): boolean {
    return this.arena.field(this.address, MATE.lost) !== 0;
  }
}

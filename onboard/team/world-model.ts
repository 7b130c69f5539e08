import type { Address } from '../../src/core/arena.js';
import type { Vec3 } from '../../src/core/vector.js';
import type { OutgoingMessage } from '../../src/protocol/message.js';
import type { Percept } from '../../src/protocol/percept.js';
import type { Briefing } from '../../src/protocol/policy.js';
import type { DroneSpec } from '../../src/protocol/specs.js';
import { OnboardPart, type Onboard } from '../core/onboard.js';
import { GainEstimator } from '../map/gain-estimator.js';
import { NavigationGrid } from '../map/navigation-grid.js';
import { TargetTable } from '../map/targets.js';
import { Teammate } from './status.js';

interface Calls {
  newWorldModel(briefing: Address, gossips: boolean, tracksTargets: boolean): Address;
  updateWorldModel(world: Address): void;
  markInspected(world: Address): void;
  tellTeam(world: Address, ...status: [...goal: Vec3, stranded: boolean]): void;
}

/** The fields of the kernel's `WorldModel`. */
const FIELD = { airspace: 0, targets: 1, gainEstimator: 2, team: 3, linkSpots: 4 };

/** One drone's belief, from its own sensors and by radio. `kernel/world-model.ts` keeps it, and says what its settings mean. */
export class WorldModel extends OnboardPart<Calls> {
  readonly briefing: Briefing;
  readonly spec: DroneSpec;
  readonly airspace: NavigationGrid;
  readonly targets: TargetTable;
  readonly gainEstimator: GainEstimator;
  readonly mates: readonly Teammate[];

  constructor(onboard: Onboard, { gossips = true, tracksTargets = true } = {}) {
    super(onboard, (calls) => calls.newWorldModel(onboard.address, gossips, tracksTargets));
    const { arena, address } = this;
    const { fleet } = (this.briefing = onboard.briefing);
    this.spec = onboard.spec;
    this.airspace = new NavigationGrid(onboard, arena.field(address, FIELD.airspace));
    this.targets = new TargetTable(onboard, arena.field(address, FIELD.targets));
    this.gainEstimator = new GainEstimator(this.targets, arena.field(address, FIELD.gainEstimator));
    const mates = arena.integers(arena.field(arena.field(address, FIELD.team), 0));
    this.mates = Array.from(mates, (mate) => new Teammate(arena, mate, fleet));
  }

  /** A place in each block from which some drone has had a link to the station. */
  get linkSpots(): Vec3[] {
    return this.arena.vectors(this.arena.field(this.address, FIELD.linkSpots));
  }

  /** Call once a tick. */
  update(percept: Percept): void {
    this.onboard.port.load(percept);
    this.calls.updateWorldModel(this.address);
  }

  /** From now on the map's inspected voxels are kept too, which no planner needs. */
  markInspected(): void {
    this.calls.markInspected(this.address);
  }

  /** This tick's messages. They tell the team what this drone has found, and where it is going. */
  outgoing(goal: Vec3, stranded = false): OutgoingMessage[] {
    this.calls.tellTeam(this.address, ...goal, stranded);
    return this.onboard.port.takeMessages();
  }
}

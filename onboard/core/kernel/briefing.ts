import { enter, given, givenCount, givenFlag, givenIfAny, givenPart, leave } from '../../../src/core/kernel/host';
import { Percept } from '../../../src/protocol/kernel/percept';
import { Port } from '../../../src/protocol/kernel/port';
import { DroneSpec, HexarotorSpec, Roster } from '../../../src/protocol/kernel/specs';
import { Grid } from './grid';

/** `../envelope.ts` says what each field means. */
export class Envelope {
  readonly topSpeedMps: f64 = given('topSpeedMps');
  readonly accelerationMps2: f64 = given('accelerationMps2');
  readonly reactionS: f64 = given('reactionS');
  readonly latencyS: f64 = given('latencyS');
  readonly smoothingTicks: i32 = givenCount('smoothingTicks');
  readonly tiltLagS: f64 = given('tiltLagS');
  readonly delayS: f64 = given('delayS');
  readonly yawRateStepRadPerS: f64 = given('yawRateStepRadPerS');
}

/** The rays that must cross a node for it to be seen, surveyed and probed. */
export class Evidence {
  readonly seen: i32 = givenCount('seen');
  readonly surveyed: i32 = givenCount('surveyed');
  readonly probed: i32 = givenCount('probed');
}

/** What one drone's software starts from. */
export class Briefing {
  readonly roster: Roster;
  readonly percept: Percept;
  readonly spec: DroneSpec;
  /** The voxels of every node's map. */
  readonly grid: Grid;
  readonly envelope: Envelope = givenPart<Envelope>('envelope');
  readonly evidence: Evidence = givenPart<Evidence>('evidence');
  readonly hexarotor: HexarotorSpec | null = givenIfAny<HexarotorSpec>('hexarotor');
  readonly hasSparsestLidar: bool = givenFlag('hasSparsestLidar');
  /** The sine of the steepest upward view that the drone's own hull leaves open. */
  readonly maxViewSine: f64 = given('maxViewSine');

  constructor(readonly port: Port) {
    this.roster = port.roster;
    this.percept = port.percept;
    this.spec = port.roster.fleet[port.index];
    enter('grid');
    this.grid = Grid.given();
    leave();
  }
}

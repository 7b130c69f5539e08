import { given, givenNumbers, givenPart } from '../../../core/kernel/host';
import { Point } from '../../../core/kernel/point';
import { dropM, segmentClear } from '../../../geometry/kernel/client/scene';
import { LANDED_HEIGHT_M, MOVING_MPS, TAKE_OFF_HEIGHT_M } from '../../../protocol/constants';
import { Controls } from '../../../protocol/kernel/command';
import { Odometry } from '../../../protocol/kernel/percept';
import { HexarotorSpec, Roster } from '../../../protocol/kernel/specs';
import { Flight } from '../flight';
import { touchesDrone, touchesStructure } from '../referee';
import { SphereSweeper } from '../sphere-sweeper';
import { PositionController } from './controller';
import { AttitudeTarget, Hexarotor } from './hexarotor';

/** A drone that sinks to the ground plane reaches this far into it, so that it touches a plate that lies flush with it. */
const GROUND_CONTACT_M = 1e-3;

export class Airframe {
  readonly hexarotor: HexarotorSpec = givenPart<HexarotorSpec>('hexarotor');
  readonly rotorAnglesRad: StaticArray<f64> = givenNumbers<f64>('rotorAnglesRad');
  /** Of the sphere that holds all of the hull. */
  readonly radiusM: f64 = given('radiusM');
  readonly halfHeightM: f64 = given('halfHeightM');
  /** The height up to which a triangle counts as ground. */
  readonly groundBandM: f64 = given('groundBandM');
}

/**
 * `gazebo` physics: the official controller on six rotors, with a flat hull and the official contact rule. A drone is
 * airborne from when it is above 0.5 m and faster than 0.1 m/s, until it is under 0.1 m and slower than that.
 */
export class GazeboFlight extends Flight {
  /** What the attitude loop was given in the last control step. Null with the motors off. */
  attitudeTarget: AttitudeTarget | null = null;
  readonly controller!: PositionController;
  private readonly index: i32;
  private readonly airframe: Airframe;
  private readonly body!: Hexarotor;
  /** The height of the roof or platform that it starts on, from which its take-off is measured. Else 0. */
  private readonly launchHeightM: f64;
  private readonly sweeper!: SphereSweeper;

  constructor(roster: Roster, index: i32, airframe: Airframe) {
    super(roster.fleet[index]);
    const spec = roster.fleet[index];
    this.index = index;
    this.airframe = airframe;
    this.body = new Hexarotor(airframe.hexarotor, airframe.rotorAnglesRad, roster.controller, this.pose, this.velocity);
    const supportM = spec.start.z - dropM(spec.start, max(TAKE_OFF_HEIGHT_M, airframe.radiusM));
    this.launchHeightM = supportM > airframe.groundBandM ? supportM : 0;
    this.controller = new PositionController(spec.flight, roster.controller, spec.startYawRad);
    this.sweeper = new SphereSweeper(spec.start, airframe.radiusM);
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- In AssemblyScript an override has every parameter.
  rejects(_controls: Controls): bool {
    return false;
  }

  accept(controls: Controls): void {
    this.controller.accept(controls);
  }

  step(windMps: Point): bool {
    const pose = this.pose;
    this.previous.copyPose(pose);
    this.attitudeTarget = this.controller.update(this.body);
    this.body.step(this.attitudeTarget, windMps, this.floorM());
    const moving = this.velocity.length > MOVING_MPS;
    if (moving && abs(pose.z - this.launchHeightM) > TAKE_OFF_HEIGHT_M) this.airborne = true;
    if (this.airborne ? this.touchesAnything() : this.meetsWall()) {
      this.body.stopAt(this.previous);
      return this.airborne;
    }
    if (!moving && pose.z < LANDED_HEIGHT_M) this.airborne = false;
    return false;
  }

  collides(flight: Flight): bool {
    const other = changetype<GazeboFlight>(flight);
    const near = this.closestApproachM(other) <= this.airframe.radiusM + other.airframe.radiusM;
    return near && (this.airborne || other.airborne) && touchesDrone(this.index, other.index);
  }

  halt(): void {
    this.body.halt();
  }

  protected describeRates(odometry: Odometry): void {
    odometry.wx = this.body.rates.x;
    odometry.wy = this.body.rates.y;
    odometry.wz = this.body.rates.z;
  }

  /** The height at which the centre rests. In the air only the ground plane carries a drone. Nothing pushes it up. */
  private floorM(): f64 {
    const z = this.pose.z;
    const belowM = this.airborne ? z + GROUND_CONTACT_M : dropM(this.pose, z + 1);
    return min(z, max(-GROUND_CONTACT_M, z - belowM) + this.airframe.halfHeightM);
  }

  private sphereTouches(): bool {
    return this.sweeper.touches(this.previous, this.pose, this.airframe.radiusM);
  }

  private touchesAnything(): bool {
    // The probe passes over triangles that are as low as the ground, such as a base plate.
    const low = min(this.previous.z, this.pose.z) < this.airframe.radiusM + this.airframe.groundBandM;
    return (low || this.sphereTouches()) && touchesStructure(this.index, false);
  }

  /** Before take-off: whether the step ran into something that rises above the centre, which a floor does not. */
  private meetsWall(): bool {
    return this.sphereTouches() && (!segmentClear(this.previous, this.pose) || touchesStructure(this.index, true));
  }
}

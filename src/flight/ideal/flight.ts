import { clamp, radians, wrapAngle } from '../../core/scalar.js';
import { distance, ZERO, length, type Vec3 } from '../../core/vector.js';
import type { Geometry } from '../../geometry/geometry.js';
import type { FlightCommand } from '../../protocol/command.js';
import { GRAVITY_MPS2, type DroneSpec, type FlightSpec } from '../../protocol/specs.js';
import {
  closestApproachM,
  copySetPoint,
  MAX_SET_POINT,
  type DroneContacts,
  type FlightModel,
} from '../flight-model.js';
import { IdealAirframe } from './airframe.js';
import { SphereCollider, RELEASE_MARGIN_M, START_CONTACT_SHARE } from './hull.js';

/** `ideal` physics: a sphere with a top speed, whose attitude follows its target as a second-order system. */
export class IdealFlight implements FlightModel {
  readonly body: IdealAirframe;
  previous: Vec3;
  airborne: boolean;
  private readonly controller: IdealController;
  private readonly collider: SphereCollider;

  constructor(geometry: Geometry, spec: DroneSpec) {
    this.body = new IdealAirframe(spec.flight, spec.start, spec.startYawRad);
    this.controller = new IdealController(this.body);
    this.collider = new SphereCollider(geometry, spec.start, spec.flight.radiusM);
    this.previous = this.body.position;
    this.airborne = this.collider.airborneAt(this.body.z);
  }

  rejects(command: FlightCommand): boolean {
    return !withinLimits(command, this.body.spec);
  }

  accept(command: FlightCommand | undefined): void {
    this.controller.accept(command, this.body);
  }

  step(geometry: Geometry, windMps: Vec3): boolean {
    const { body, collider } = this;
    const from = (this.previous = body.position);
    // Friction holds a drone that stands.
    this.controller.fly(body, this.airborne ? windMps : ZERO);
    collider.prepare(geometry, from, body.position);
    body.restOn(collider.floorM);
    const to = body.position;
    this.airborne = collider.airborneAt(Math.max(from[2], to[2]));
    if (!collider.touches(geometry, from, to)) return false;
    body.stopAt(from);
    return this.airborne;
  }
}

const touchingM = (a: IdealFlight, b: IdealFlight): number => a.body.spec.radiusM + b.body.spec.radiusM;

/** The distance at which two drones that stand where they are now will collide, once they have taken off. */
function contactFromRestM(a: IdealFlight, b: IdealFlight): number {
  const apartM = distance(a.body.position, b.body.position);
  const fullM = touchingM(a, b);
  return apartM < fullM + RELEASE_MARGIN_M ? Math.min(fullM, START_CONTACT_SHARE * apartM) : fullM;
}

/**
 * Spheres against each other. Two explorers that stand 1 m apart have overlapping spheres, and must be able to take
 * off. Such a pair collides at a shorter distance until it has first drawn apart.
 */
export class SphereContacts implements DroneContacts {
  /** For drones i < j, at i·count + j. */
  private readonly contactM: Float64Array;

  constructor(private readonly flights: readonly IdealFlight[]) {
    this.contactM = Float64Array.from(flights.flatMap((a) => flights.map((b) => contactFromRestM(a, b))));
  }

  collide(i: number, j: number): boolean {
    const a = this.flights[i];
    const b = this.flights[j];
    const pair = i * this.flights.length + j;
    if (!a.airborne && !b.airborne) {
      this.contactM[pair] = contactFromRestM(a, b);
      return false;
    }
    const closestM = closestApproachM(a, b);
    const fullM = touchingM(a, b);
    if (closestM >= fullM + RELEASE_MARGIN_M) this.contactM[pair] = fullM;
    return closestM < this.contactM[pair];
  }
}

/** A command at the limit stays legal after scaling or rounding to 32 bits. */
const LIMIT_SLACK = 1 + 1e-6;

export function withinLimits({ velocity, acceleration }: FlightCommand, spec: FlightSpec): boolean {
  if (velocity && length(velocity) > spec.maxSpeedMps * LIMIT_SLACK) return false;
  if (!acceleration) return true;
  const sideways = Math.max(Math.abs(acceleration[0]), Math.abs(acceleration[1]));
  const thrustG = 1 + acceleration[2] / LIMIT_SLACK / GRAVITY_MPS2;
  return (
    sideways <= spec.maxHorizontalAccelerationMps2 * LIMIT_SLACK &&
    thrustG >= spec.minThrustG &&
    thrustG <= spec.maxThrustG
  );
}

/** The position and yaw loops. */
export class IdealController {
  /** The highest term of the set-point. `hold` is `position`, at the place where commands ceased. */
  private mode: 'hold' | 'position' | 'velocity' | 'acceleration' = 'position';
  private readonly position = [0, 0, 0];
  private readonly velocity = [0, 0, 0];
  private readonly acceleration = [0, 0, 0];
  private yawRad: number;

  constructor(body: IdealAirframe) {
    this.yawRad = body.yawRad;
    this.accept(undefined, body);
  }

  /** Takes the set-point for the coming tick. */
  accept(command: FlightCommand | undefined, body: IdealAirframe): void {
    if (command?.yawRad !== undefined) this.yawRad = clamp(command.yawRad, -MAX_SET_POINT, MAX_SET_POINT);
    const mode = command?.position
      ? 'position'
      : command?.velocity
        ? 'velocity'
        : command?.acceleration
          ? 'acceleration'
          : 'hold';
    if (mode === 'hold' && this.mode === 'hold') return;
    this.mode = mode;
    copySetPoint(this.position, mode === 'hold' ? body.position : command?.position);
    copySetPoint(this.velocity, command?.velocity);
    copySetPoint(this.acceleration, command?.acceleration);
  }

  /**
   * Flies one control step. The law a = ω²·(p* − p) + 2ζω·(v* − v) + a* is computed as 2ζω·(u − v), where
   * u = v* + (ω²·(p* − p) + a*) / 2ζω is the velocity that the drone tends to. Holding u to the top speed makes a far
   * target a cruise, and changes nothing below it.
   */
  fly(body: IdealAirframe, windMps: Vec3): void {
    const { spec } = body;
    const { mode, position, velocity, acceleration } = this;
    const { horizontalFrequencyRadPerS: horizontal, verticalFrequencyRadPerS: vertical } = spec;
    const gainXY = 2 * spec.horizontalDamping * horizontal;
    const gainZ = 2 * spec.verticalDamping * vertical;
    const hasPosition = mode === 'position' || mode === 'hold';
    const stiffnessXY = hasPosition ? horizontal * horizontal : 0;
    const stiffnessZ = hasPosition ? vertical * vertical : 0;
    const coasts = mode === 'acceleration';

    const ux = (coasts ? body.vx : velocity[0]) + (stiffnessXY * (position[0] - body.x) + acceleration[0]) / gainXY;
    const uy = (coasts ? body.vy : velocity[1]) + (stiffnessXY * (position[1] - body.y) + acceleration[1]) / gainXY;
    const uz = (coasts ? body.vz : velocity[2]) + (stiffnessZ * (position[2] - body.z) + acceleration[2]) / gainZ;
    const share = Math.min(1, spec.maxSpeedMps / Math.sqrt(ux * ux + uy * uy + uz * uz));

    const maxXY = spec.maxHorizontalAccelerationMps2;
    const maxYawRate = radians(spec.maxYawRateDegPerS);
    body.step(
      clamp(gainXY * (share * ux - body.vx), -maxXY, maxXY),
      clamp(gainXY * (share * uy - body.vy), -maxXY, maxXY),
      clamp(
        GRAVITY_MPS2 + gainZ * (share * uz - body.vz),
        spec.minThrustG * GRAVITY_MPS2,
        spec.maxThrustG * GRAVITY_MPS2,
      ),
      clamp(spec.yawGainPerS * wrapAngle(this.yawRad - body.yawRad), -maxYawRate, maxYawRate),
      windMps,
    );
  }
}

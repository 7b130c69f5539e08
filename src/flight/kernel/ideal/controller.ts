import { Point } from '../../../core/kernel/point';
import { clamp, norm, wrapAngle } from '../../../core/kernel/scalar';
import { HAS_ACCELERATION, HAS_POSITION, HAS_VELOCITY, HAS_YAW } from '../../../protocol/command-parts';
import { GRAVITY_MPS2 } from '../../../protocol/constants';
import { Controls } from '../../../protocol/kernel/command';
import { FlightSpec } from '../../../protocol/kernel/specs';
import { IdealAirframe } from './airframe';

/** A command at the limit stays legal after scaling or rounding to 32 bits. */
const LIMIT_SLACK = 1.000001;

export function withinLimits(controls: Controls, spec: FlightSpec): bool {
  if (norm(controls.vx, controls.vy, controls.vz) > spec.maxSpeedMps * LIMIT_SLACK) return false;
  if (!controls.has(HAS_ACCELERATION)) return true;
  const thrustG = 1 + controls.az / LIMIT_SLACK / GRAVITY_MPS2;
  return (
    max(abs(controls.ax), abs(controls.ay)) <= spec.maxHorizontalAccelerationMps2 * LIMIT_SLACK &&
    thrustG >= spec.minThrustG &&
    thrustG <= spec.maxThrustG
  );
}

/** The position and yaw loops. */
export class IdealController {
  private readonly target: Controls = new Controls();
  /** Whether the target is the place where commands ceased. */
  private holding: bool = false;
  private yawRad: f64;

  constructor(private readonly body: IdealAirframe) {
    this.yawRad = body.pose.yawRad;
    this.accept(this.target);
  }

  /** Takes the set-point for the coming tick. */
  accept(controls: Controls): void {
    const target = this.target;
    if (controls.has(HAS_YAW)) this.yawRad = controls.yawRad;
    const holds = !controls.has(HAS_POSITION | HAS_VELOCITY | HAS_ACCELERATION);
    if (holds && this.holding) return;
    this.holding = holds;
    target.copy(controls);
    if (!holds) return;
    target.x = this.body.pose.x;
    target.y = this.body.pose.y;
    target.z = this.body.pose.z;
    target.parts = HAS_POSITION;
  }

  /**
   * Flies one control step. The law a = ω²·(p* − p) + 2ζω·(v* − v) + a* is computed as 2ζω·(u − v), where
   * u = v* + (ω²·(p* − p) + a*) / 2ζω is the velocity that the drone tends to. Holding u to the top speed makes a far
   * target a cruise, and changes nothing below it.
   */
  fly(windMps: Point): void {
    const target = this.target;
    const spec = this.body.spec;
    const pose = this.body.pose;
    const velocity = this.body.velocity;
    const horizontal = spec.horizontalFrequencyRadPerS;
    const vertical = spec.verticalFrequencyRadPerS;
    const gainXY = 2 * spec.horizontalDamping * horizontal;
    const gainZ = 2 * spec.verticalDamping * vertical;
    const stiffnessXY = target.has(HAS_POSITION) ? horizontal * horizontal : 0;
    const stiffnessZ = target.has(HAS_POSITION) ? vertical * vertical : 0;
    const coasts = !target.has(HAS_POSITION | HAS_VELOCITY);

    const ux = (coasts ? velocity.x : target.vx) + (stiffnessXY * (target.x - pose.x) + target.ax) / gainXY;
    const uy = (coasts ? velocity.y : target.vy) + (stiffnessXY * (target.y - pose.y) + target.ay) / gainXY;
    const uz = (coasts ? velocity.z : target.vz) + (stiffnessZ * (target.z - pose.z) + target.az) / gainZ;
    const share = clamp(spec.maxSpeedMps / norm(ux, uy, uz), 0, 1);

    const maxXY = spec.maxHorizontalAccelerationMps2;
    this.body.step(
      clamp(gainXY * (share * ux - velocity.x), -maxXY, maxXY),
      clamp(gainXY * (share * uy - velocity.y), -maxXY, maxXY),
      clamp(
        GRAVITY_MPS2 + gainZ * (share * uz - velocity.z),
        spec.minThrustG * GRAVITY_MPS2,
        spec.maxThrustG * GRAVITY_MPS2,
      ),
      clamp(spec.yawGainPerS * wrapAngle(this.yawRad - pose.yawRad), -spec.maxYawRateRadPerS, spec.maxYawRateRadPerS),
      windMps,
    );
  }
}

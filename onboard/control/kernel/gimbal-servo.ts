import { atan2, clamp, cosOf, turnOf, wrapAngle } from '../../../src/core/kernel/scalar';
import { subtract, Vec, xOf, yOf, zOf } from '../../../src/core/kernel/vector';
import { CONTROL_STEP_S, CONTROL_STEPS_PER_TICK, TICK_S } from '../../../src/protocol/constants';
import { GimbalState, Odometry } from '../../../src/protocol/kernel/percept';
import { Briefing } from '../../core/kernel/briefing';
import { cameraPosition } from '../../map/kernel/camera-model';
import { AIM_TOLERANCE_RAD } from '../../core/limits';

/** The gimbal's rates and the body's yaw in one tick's command. `../gimbal-servo.ts` reads it in this order. */
export class Aim {
  /** NaN for a command without it. */
  yawRad: f64 = NaN;
  pitchRateRadPerS: f64 = NaN;
  yawRateRadPerS: f64 = NaN;
  /** The camera is within `AIM_TOLERANCE_RAD` of the point and tracks it, so the next image should be sharp. */
  steady: i32 = 0;

  set(yawRad: f64, pitchRateRadPerS: f64, yawRateRadPerS: f64): Aim {
    this.yawRad = yawRad;
    this.pitchRateRadPerS = pitchRateRadPerS;
    this.yawRateRadPerS = yawRateRadPerS;
    return this;
  }
}

/** Points the camera with the body and the gimbal together. `../gimbal-servo.ts` reads the first two fields. */
export class GimbalServo {
  /** Where the body and the gimbal will be when the next command takes effect. Without latency, the percept's own. */
  readonly odometry: Odometry;
  readonly gimbal: GimbalState;
  private readonly aim: Aim = new Aim();
  /** The command of each control step until then, oldest first. */
  private readonly pending: Aim[] = [];
  /** The share of an error in the body's yaw rate that a control step leaves. */
  private readonly stepLag: f64;
  private readonly turn: Odometry = new Odometry();

  constructor(private readonly briefing: Briefing) {
    const steps = i32(nearest(briefing.envelope.latencyS / CONTROL_STEP_S));
    this.odometry = steps > 0 ? new Odometry() : briefing.percept.odometry;
    this.gimbal = steps > 0 ? new GimbalState() : briefing.percept.gimbal;
    this.stepLag = Math.exp(-CONTROL_STEP_S / briefing.spec.flight.yawLagS);
    for (let step = 0; step < steps; step++) this.pending.push(new Aim());
  }

  /** Call once a tick, with what was sent. */
  record(yawRad: f64, pitchRateRadPerS: f64, yawRateRadPerS: f64): void {
    const pending = this.pending;
    for (let step = 0; step < CONTROL_STEPS_PER_TICK && pending.length > 0; step++) {
      pending.push(pending.shift().set(yawRad, pitchRateRadPerS, yawRateRadPerS));
    }
  }

  /** Moves `odometry` and `gimbal` on from the percept, by the latency. */
  predict(): void {
    if (this.pending.length == 0) return;
    const flight = this.briefing.spec.flight;
    const now = this.briefing.percept.gimbal;
    const odometry = this.odometry;
    const gimbal = this.gimbal;
    odometry.copy(this.briefing.percept.odometry);
    gimbal.set(now.pitchRad, now.yawRad, now.pitchRateRadPerS, now.yawRateRadPerS);
    let yawRad = odometry.yawRad;
    let yawRate = odometry.wz;
    for (let step = 0; step < this.pending.length; step++) {
      const aim = this.pending[step];
      const errorRad = isNaN(aim.yawRad) ? 0 : wrapAngle(aim.yawRad - yawRad);
      const wanted = clamp(flight.yawGainPerS * errorRad, -flight.maxYawRateRadPerS, flight.maxYawRateRadPerS);
      yawRad += wanted * CONTROL_STEP_S + (yawRate - wanted) * flight.yawLagS * (1 - this.stepLag);
      yawRate = wanted + (yawRate - wanted) * this.stepLag;
      if (isNaN(aim.pitchRateRadPerS)) continue;
      const pitchRad = this.moved(gimbal.pitchRad, aim.pitchRateRadPerS, this.briefing.spec.camera.maxPitchRad);
      const turnRad = this.moved(gimbal.yawRad, aim.yawRateRadPerS, this.briefing.spec.camera.maxYawRad);
      gimbal.set(
        pitchRad,
        turnRad,
        (pitchRad - gimbal.pitchRad) / CONTROL_STEP_S,
        (turnRad - gimbal.yawRad) / CONTROL_STEP_S,
      );
    }
    const latencyS = CONTROL_STEP_S * this.pending.length;
    odometry.x += latencyS * odometry.vx;
    odometry.y += latencyS * odometry.vy;
    odometry.z += latencyS * odometry.vz;
    this.turn.orient(0, 0, yawRad - odometry.yawRad);
    odometry.turnBy(this.turn);
    odometry.wx = odometry.wy = 0;
    odometry.wz = yawRate;
  }

  /** Proportional control, plus a feed-forward of the line-of-sight rate that cancels image motion. */
  aimAt(point: Vec, odometry: Odometry, gimbal: GimbalState): Aim {
    const camera = this.briefing.spec.camera;
    const flight = this.briefing.spec.flight;
    const offset = subtract(point, cameraPosition(odometry, camera));
    const x = xOf(offset);
    const y = yOf(offset);
    const z = zOf(offset);
    const levelM = sqrt(x * x + y * y);
    const level = clamp(levelM, clamp(0.3 * abs(z), 0.1, Infinity), Infinity);
    const trackAzimuth = (y * odometry.vx - x * odometry.vy) / (level * level);
    const trackPitch =
      (level * odometry.vz - (z * (x * odometry.vx + y * odometry.vy)) / level) / (level * level + z * z);

    const azimuthError = wrapAngle(atan2(y, x) - odometry.yawRad - gimbal.yawRad);
    const pitchError = clamp(atan2(-z, levelM), -camera.maxPitchRad, camera.maxPitchRad) - gimbal.pitchRad;
    const onTarget =
      abs(pitchError) < AIM_TOLERANCE_RAD && abs(azimuthError) * cosOf(turnOf(gimbal.pitchRad)) < AIM_TOLERANCE_RAD;
    const correction = onTarget ? 0.5 : 1 / TICK_S;
    const azimuthRate = trackAzimuth + correction * azimuthError;

    // The body turns to bring the gimbal back to its centre, but no faster than the gimbal can make up for.
    const maxRate = camera.maxRateRadPerS;
    const rateStep = this.briefing.envelope.yawRateStepRadPerS;
    const recentring = trackAzimuth + flight.yawGainPerS * (gimbal.yawRad + azimuthError);
    const helping = clamp(recentring, azimuthRate - 0.8 * maxRate, azimuthRate + 0.8 * maxRate);
    // A body whose rate changes slowly must be back at a rate that the gimbal can cancel when the camera is on target.
    const brakingRate = sqrt((rateStep / TICK_S) * clamp(abs(azimuthError) - AIM_TOLERANCE_RAD, 1e-300, Infinity));
    const maxHelp = clamp(0.8 * maxRate + brakingRate, 0, flight.maxYawRateRadPerS);
    const bodyRate = clamp(clamp(helping, -maxHelp, maxHelp), odometry.wz - rateStep, odometry.wz + rateStep);
    // The body lags its command. An image depends on its rate at the end of the tick, and a slew on its mean rate.
    const endLag = this.stepLag * this.stepLag;
    const lag = onTarget ? endLag : ((1 - endLag) * flight.yawLagS) / TICK_S;
    const expectedBodyRate = lag * odometry.headingRateRadPerS + (1 - lag) * 0.95 * bodyRate;
    this.aim.steady = i32(onTarget);
    return this.aim.set(
      wrapAngle(odometry.yawRad + bodyRate / flight.yawGainPerS),
      clamp(trackPitch + correction * pitchError, -maxRate, maxRate),
      clamp(azimuthRate - expectedBodyRate, -maxRate, maxRate),
    );
  }

  /** This tick's command to hold the camera on a point, with an allowance for latency. */
  track(point: Vec): Aim {
    this.predict();
    const aim = this.aimAt(point, this.odometry, this.gimbal);
    this.record(aim.yawRad, aim.pitchRateRadPerS, aim.yawRateRadPerS);
    return aim;
  }

  private moved(angleRad: f64, rateRadPerS: f64, maxRad: f64): f64 {
    return clamp(angleRad + CONTROL_STEP_S * rateRadPerS, -maxRad, maxRad);
  }
}

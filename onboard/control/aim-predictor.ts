import { compose, yawRotation } from '../../src/core/rotation.js';
import { clamp, radians, wrapAngle } from '../../src/core/scalar.js';
import { addScaled } from '../../src/core/vector.js';
import type { GimbalCommand } from '../../src/protocol/command.js';
import { FLIGHT_CONTROLLER } from '../../src/protocol/hexarotor.js';
import type { Percept } from '../../src/protocol/percept.js';
import { ownSpec, type Briefing } from '../../src/protocol/policy.js';
import { TICK_S, type DroneSpec } from '../../src/protocol/specs.js';
import { envelopeOf } from '../navigation/envelope.js';

const STEP_S = FLIGHT_CONTROLLER.periodS;
const STEPS_PER_TICK = Math.round(TICK_S / STEP_S);

/** The yaw and gimbal parts of a command that has been sent. */
interface SentAim {
  readonly yawRad?: number;
  readonly gimbal?: GimbalCommand;
}

/** Under command latency, predicts where the body and the gimbal will point when the next command takes effect. */
export class AimPredictor {
  private readonly spec: DroneSpec;
  /** The command of each control step until then, oldest first. */
  private readonly pending: SentAim[];

  constructor(briefing: Briefing) {
    this.spec = ownSpec(briefing);
    this.pending = new Array<SentAim>(Math.round(envelopeOf(briefing).latencyS / STEP_S)).fill({});
  }

  /** Call once a tick, with what was sent. */
  record(aim: SentAim): void {
    if (this.pending.length === 0) return;
    for (let step = 0; step < STEPS_PER_TICK; step++) this.pending.push(aim);
    this.pending.splice(0, STEPS_PER_TICK);
  }

  /** The percept with its odometry and gimbal moved on by the latency. */
  predict(percept: Percept): Percept {
    if (this.pending.length === 0) return percept;
    const { camera, flight } = this.spec;
    const { odometry } = percept;
    const maxBodyRate = radians(flight.maxYawRateDegPerS);
    const maxRate = radians(camera.maxGimbalRateDegPerS);
    const moved = (angleRad: number, rate: number, maxDeg: number): number =>
      clamp(angleRad + STEP_S * clamp(rate, -maxRate, maxRate), -radians(maxDeg), radians(maxDeg));
    const kept = Math.exp(-STEP_S / flight.yawLagS);
    let { yawRad } = odometry;
    let yawRate = odometry.angularVelocity[2];
    let { gimbal } = percept;
    for (const aim of this.pending) {
      const wanted = clamp(flight.yawGainPerS * wrapAngle((aim.yawRad ?? yawRad) - yawRad), -maxBodyRate, maxBodyRate);
      yawRad += wanted * STEP_S + (yawRate - wanted) * flight.yawLagS * (1 - kept);
      yawRate = wanted + (yawRate - wanted) * kept;
      if (!aim.gimbal) continue;
      const [pitchRate, turnRate] =
        aim.gimbal.mode === 'rate'
          ? [aim.gimbal.pitchRateRadPerS, aim.gimbal.yawRateRadPerS]
          : [(aim.gimbal.pitchRad - gimbal.pitchRad) / STEP_S, (aim.gimbal.yawRad - gimbal.yawRad) / STEP_S];
      const pitchRad = moved(gimbal.pitchRad, pitchRate, camera.maxGimbalPitchDeg);
      const turnRad = moved(gimbal.yawRad, turnRate, camera.maxGimbalYawDeg);
      gimbal = {
        pitchRad,
        yawRad: turnRad,
        pitchRateRadPerS: (pitchRad - gimbal.pitchRad) / STEP_S,
        yawRateRadPerS: (turnRad - gimbal.yawRad) / STEP_S,
      };
    }
    return {
      ...percept,
      gimbal,
      odometry: {
        position: addScaled(odometry.position, odometry.velocity, STEP_S * this.pending.length),
        orientation: compose(yawRotation(yawRad - odometry.yawRad), odometry.orientation),
        yawRad: wrapAngle(yawRad),
        velocity: odometry.velocity,
        angularVelocity: [0, 0, yawRate],
      },
    };
  }
}

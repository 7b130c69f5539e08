import type { Mission } from '../../src/mission/mission.js';
import { FLIGHT_LOG_VERSION } from './read.js';

/** A mission as a flight log, which `score` gives the same Q: a line for each drone and tick, up to its crash. */
export class FlightLogWriter {
  private readonly lines: string[] = [];
  private readonly crashed = new Set<string>();

  onTick(mission: Mission): void {
    for (const { name, alive, odometry, gimbal } of mission.status()) {
      if (this.crashed.has(name)) continue;
      if (!alive) this.crashed.add(name);
      const { position, orientation, velocity, angularVelocity } = odometry;
      const { pitchRad: pitch, yawRad: yaw, pitchRateRadPerS: pitchRate, yawRateRadPerS: yawRate } = gimbal;
      const line = {
        version: this.lines.length === 0 ? FLIGHT_LOG_VERSION : undefined,
        ...{ t: mission.timeS, agent: name, position, orientation, velocity, angularVelocity },
        gimbal: { pitch, yaw, pitchRate, yawRate },
        trigger: mission.percept(name).cameraFired,
        crashed: alive ? undefined : true,
      };
      this.lines.push(`${JSON.stringify(line)}\n`);
    }
  }

  /** Empty before the first tick. */
  text(): string {
    return this.lines.join('');
  }
}

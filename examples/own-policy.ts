// A policy of your own, on CARIC's raw controls. It also runs as `caric-gym run --policy examples/own-policy.ts`.
import { ownSpec, type Briefing, type Command, type NodePolicy, type Percept, type Policy } from 'caric-gym';

/** Rises above its start and sinks again, facing the first bounding box, and pans its camera. */
class Elevator implements NodePolicy {
  constructor(private readonly briefing: Briefing) {}

  act({ timeS, timeLeftS }: Percept): Command {
    const [x, y] = ownSpec(this.briefing).start;
    const { center } = this.briefing.boxes[0];
    const heightM = 2 + center[2] * Math.sin((Math.PI * timeLeftS) / this.briefing.budgetS);
    return {
      flight: { position: [x, y, heightM], yawRad: Math.atan2(center[1] - y, center[0] - x) },
      gimbal: { mode: 'angle', pitchRad: 0, yawRad: 0.5 * Math.sin(0.4 * timeS) },
    };
  }
}

const policy: Policy = { name: 'elevator', drone: (briefing) => new Elevator(briefing) };
export default policy;

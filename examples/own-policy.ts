// A policy of your own, on CARIC's raw controls. It also runs as `caric-gym run --policy examples/own-policy.ts`.
import { ownSpec, type Briefing, type Command, type NodePolicy, type Percept, type Policy, type Vec3 } from 'caric-gym';

/** Whether a place is in a bounding box, or within a metre of one. */
function nearBoxes({ boxes }: Briefing, place: Vec3): boolean {
  return boxes.some(({ center, size, axes }) =>
    axes.every((axis, i) => {
      const alongM = axis.reduce((sum, part, k) => sum + part * (place[k] - center[k]), 0);
      return Math.abs(alongM) < size[i] / 2 + 1;
    }),
  );
}

/** Climbs to a height of its own, flies up to the bounding boxes, pans its camera there, and returns. */
class Lookout implements NodePolicy {
  private readonly heightM: number;

  constructor(private readonly briefing: Briefing) {
    this.heightM = 3 + 3 * briefing.fleet.findIndex(({ name }) => name === briefing.self);
  }

  act({ odometry: { position }, timeS, timeLeftS }: Percept): Command {
    // Images count only once the station has them.
    if (timeLeftS < 10) {
      const { start } = ownSpec(this.briefing);
      return { flight: { position: timeLeftS < 4 ? start : [start[0], start[1], this.heightM] } };
    }
    const [x, y, z] = position;
    const { center } = this.briefing.boxes[0];
    const yawRad = Math.atan2(center[1] - y, center[0] - x);
    const aheadM = z < this.heightM - 1 || nearBoxes(this.briefing, position) ? 0 : 1;
    return {
      flight: { position: [x + aheadM * Math.cos(yawRad), y + aheadM * Math.sin(yawRad), this.heightM], yawRad },
      gimbal: { mode: 'angle', pitchRad: 0.3 * Math.sin(0.7 * timeS), yawRad: 0.6 * Math.sin(0.3 * timeS) },
    };
  }
}

const policy: Policy = { name: 'lookout', drone: (briefing) => new Lookout(briefing) };
export default policy;

import { normalize, vectorAt } from '../core/vector.js';
import { ticksAtLeast } from '../flight/timing.js';
import type { InterestPoints } from '../mission/scene.js';
import type { Detection } from '../protocol/percept.js';
import type { TriggerMode } from '../protocol/policy.js';
import type { CameraSpec } from '../protocol/specs.js';
import type { Sighting } from '../scoring/capture.js';

export class CameraShutter {
  /** Whether it fired in the last tick. */
  fired = false;
  private readyAtTick = 0;
  private readonly intervalTicks: number;

  constructor(
    camera: CameraSpec,
    private readonly mode: TriggerMode,
  ) {
    this.intervalTicks = ticksAtLeast(camera.triggerIntervalS);
  }

  /** A trigger that comes too soon is lost. */
  update(tick: number, triggered: boolean): void {
    this.fired = tick >= this.readyAtTick && (triggered || this.mode === 'auto');
    if (this.fired) this.readyAtTick = tick + this.intervalTicks;
  }
}

/** What a drone learns of its sightings. They are sorted by position, so their order tells nothing of the point list. */
export function detectionsOf(points: InterestPoints, sightings: readonly Sighting[]): Detection[] {
  if (sightings.length === 0) return [];
  return sightings
    .map(({ point, score }) => ({
      position: vectorAt(points.positions, point),
      normal: normalize(vectorAt(points.normals, point)),
      score,
    }))
    .sort(({ position: a }, { position: b }) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2]);
}

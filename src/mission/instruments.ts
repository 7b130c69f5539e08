import type { Geometry } from '../geometry/geometry.js';
import type { Odometry, Scan } from '../protocol/percept.js';
import type { TriggerMode } from '../protocol/policy.js';
import type { DroneSpec, Profile } from '../protocol/specs.js';
import type { Sighting } from '../scoring/capture.js';
import { Shutter } from '../sensors/camera.js';
import { KeyframeMaker } from '../sensors/keyframes.js';
import { Lidar } from '../sensors/lidar.js';

/**
 * One drone's sensors and their readings of the present tick. Readings go out in percepts, so the mission makes new
 * ones in each tick and never reads old ones back.
 */
export class Instruments {
  scan: Scan | null = null;
  sightings: readonly Sighting[] = [];
  triggered = false;
  readonly shutter: Shutter;
  readonly keyframes: KeyframeMaker | null;
  private readonly lidar: Lidar | null;

  constructor(
    spec: DroneSpec,
    trigger: TriggerMode,
    profile: Profile,
    public odometry: Odometry,
  ) {
    this.shutter = new Shutter(spec.camera, trigger);
    this.lidar = spec.lidar && new Lidar(spec.lidar, profile);
    this.keyframes = spec.lidar && new KeyframeMaker(spec.lidar, profile);
  }

  /** Turns the LiDAR once, and says whether that makes a keyframe. */
  sweep(geometry: Geometry, tick: number): boolean {
    if (!this.lidar || !this.keyframes) return false;
    this.scan = this.lidar.scan(geometry, this.odometry, tick);
    return this.keyframes.update(tick, this.scan, this.odometry);
  }

  switchOff(odometry: Odometry): void {
    this.odometry = odometry;
    this.scan = null;
    this.sightings = [];
    this.shutter.fired = false;
  }
}

import { normalize, vectorAt } from '../core/vector.js';
import { ticksAtLeast } from '../flight/timing.js';
import type { Geometry } from '../geometry/geometry.js';
import type { InterestPoints } from '../mission/scene.js';
import type { Odometry, Scan, Detection } from '../protocol/percept.js';
import type { TriggerMode } from '../protocol/policy.js';
import type { DroneSpec, Physics, Profile, CameraSpec } from '../protocol/specs.js';
import type { Sighting } from '../scoring/capture.js';
import { KeyframeMaker } from './keyframes.js';
import { Lidar } from './lidar.js';
import type { SensorNoise } from './noise.js';

/**
 * One drone's sensors and their readings of the present tick. Readings go out in percepts, so the mission makes new
 * ones in each tick and never reads old ones back.
 */
export class DroneSensors {
  /** As measured. */
  odometry: Odometry;
  scan: Scan | null = null;
  /** The scan without its noise. */
  trueScan: Scan | null = null;
  sightings: readonly Sighting[] = [];
  readonly shutter: CameraShutter;
  readonly keyframes: KeyframeMaker | null;
  private readonly lidar: Lidar | null;

  constructor(
    spec: DroneSpec,
    trigger: TriggerMode,
    profile: Profile,
    physics: Physics,
    private readonly noise: SensorNoise | null,
    atStart: Odometry,
  ) {
    this.odometry = atStart;
    this.shutter = new CameraShutter(spec.camera, trigger);
    this.lidar = spec.lidar && new Lidar(spec.lidar, profile, physics);
    this.keyframes = spec.lidar && new KeyframeMaker(spec.lidar, profile);
  }

  /** Reads the odometry and turns the LiDAR once. Says whether that makes a keyframe. */
  measure(geometry: Geometry, truth: Odometry, tick: number): boolean {
    const { noise, lidar, keyframes } = this;
    this.odometry = noise ? noise.measureOdometry(truth) : truth;
    if (!lidar || !keyframes) return false;
    const scan = (this.trueScan = lidar.scan(geometry, truth, tick));
    this.scan = scan && noise ? noise.measureScan(scan, truth.position) : scan;
    return keyframes.update(tick, this.scan, this.odometry);
  }

  switchOff(truth: Odometry): void {
    this.odometry = this.noise ? this.noise.measureOdometry(truth) : truth;
    this.scan = this.trueScan = null;
    this.sightings = [];
    this.shutter.fired = false;
  }
}

/** Decides in which ticks a camera fires. */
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

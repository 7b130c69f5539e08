import type { Geometry } from '../geometry/geometry.js';
import type { Odometry, Scan } from '../protocol/percept.js';
import type { TriggerMode } from '../protocol/policy.js';
import type { DroneSpec, Profile } from '../protocol/specs.js';
import type { Sighting } from '../scoring/capture.js';
import { CameraShutter } from '../sensors/camera.js';
import { KeyframeMaker } from '../sensors/keyframes.js';
import { Lidar } from '../sensors/lidar.js';
import type { SensorNoise } from '../sensors/noise.js';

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
    private readonly noise: SensorNoise | null,
    atStart: Odometry,
  ) {
    this.odometry = atStart;
    this.shutter = new CameraShutter(spec.camera, trigger);
    this.lidar = spec.lidar && new Lidar(spec.lidar, profile);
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

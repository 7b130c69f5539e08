import { enter, givenFlag, givenIfAny, leave } from '../../core/kernel/host';
import { ticksAtLeast, TICKS_PER_S } from '../../protocol/constants';
import { Odometry, Percept, Scan } from '../../protocol/kernel/percept';
import { DroneSpec, LidarSpec } from '../../protocol/kernel/specs';
import { CameraShutter } from '../timing';
import { KeyframeMaker } from './keyframes';
import { Lidar } from './lidar';
import { SensorNoise } from './noise';

/** One drone's odometry, shutter and LiDAR. They write its percept. */
export class DroneSensors {
  readonly truth: Odometry = new Odometry();
  /** The scan without its noise. */
  readonly trueScan: Scan;
  readonly shutter: CameraShutter;
  keyframes: KeyframeMaker | null = null;
  private lidar: Lidar | null = null;
  private readonly noise: SensorNoise | null;

  constructor(
    spec: DroneSpec,
    private readonly percept: Percept,
  ) {
    const noise = givenIfAny<SensorNoise>('noise');
    this.noise = noise;
    this.trueScan = noise ? new Scan() : percept.scan;
    this.shutter = new CameraShutter(ticksAtLeast(spec.camera.triggerIntervalS), givenFlag('automaticTrigger'));
    const lidar = spec.lidar;
    if (lidar) this.addLidar(lidar);
  }

  private addLidar(lidarSpec: LidarSpec): void {
    enter('lidarPattern');
    const lidar = new Lidar(lidarSpec);
    leave();
    this.lidar = lidar;
    // A thin scan is too sparse for a keyframe, which so takes those of a whole second.
    this.keyframes = new KeyframeMaker(lidarSpec, lidar.stride == 1 ? 1 : TICKS_PER_S);
  }

  /** Reads the odometry from `truth`, and turns the LiDAR once. */
  measure(tick: i32): void {
    const percept = this.percept;
    const lidar = this.lidar;
    const noise = this.noise;
    this.readOdometry();
    if (!lidar) return;
    lidar.scan(this.truth, tick, this.trueScan);
    if (noise) {
      percept.scan.copy(this.trueScan);
      noise.corruptScan(percept.scan, this.truth);
    }
    changetype<KeyframeMaker>(this.keyframes).update(tick, percept.scan, percept.odometry);
  }

  switchOff(): void {
    this.readOdometry();
    this.percept.scan.rays.length = this.trueScan.rays.length = 0;
    this.percept.detections.clear();
    this.percept.cameraFired = 0;
    const keyframes = this.keyframes;
    if (keyframes) keyframes.made = false;
  }

  private readOdometry(): void {
    const noise = this.noise;
    this.percept.odometry.copy(this.truth);
    if (noise) noise.corruptOdometry(this.percept.odometry);
  }
}

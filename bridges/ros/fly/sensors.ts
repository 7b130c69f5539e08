import { normalize, vectorAt } from '../../../src/core/vector.js';
import type {
  Detection,
  GimbalState,
  Keyframe,
  Neighbor,
  Odometry,
  Percept,
  Scan,
} from '../../../src/protocol/percept.js';
import type { Briefing } from '../../../src/protocol/policy.js';
import type { DroneSpec } from '../../../src/protocol/specs.js';
import { readCloud } from '../clouds.js';
import { fromGimbalState, fromOdometry, fromTime, nodeIndices, odometryOf } from '../conversions.js';
import type { Header, MessageName, MessageOf, PointCloud2 } from '../messages.js';
import type { RosGraphNode } from '../node.js';
import { keyframeOf, scanOf } from './scans.js';

const CLOUD = 'sensor_msgs/PointCloud2';
const XYZ = ['x', 'y', 'z'];
const NEIGHBOR_FIELDS = [...XYZ, 'vx', 'vy', 'vz', 'wx', 'wy', 'wz', 'qx', 'qy', 'qz', 'qw', 'intensity'];
const DETECTION_FIELDS = [...XYZ, 'normal_x', 'normal_y', 'normal_z', 'intensity'];
/** A cloud is matched with the poses of its stamp, which may be this old. */
const HISTORY_S = 2;
/** Poses further than this from a cloud's stamp do not tell where it was taken. */
const MAX_STAMP_GAP_S = 0.03;
/** Around another drone's radius, for its motion during a scan. */
const DRONE_MARGIN_M = 0.2;

/** The recent values of one topic. */
class History<Value> {
  private readonly entries: { stampS: number; value: Value }[] = [];

  get latest(): Value | undefined {
    return this.entries.at(-1)?.value;
  }

  get stampS(): number {
    return this.entries.at(-1)?.stampS ?? -Infinity;
  }

  add({ stamp }: Header, value: Value): void {
    const stampS = fromTime(stamp);
    this.entries.push({ stampS, value });
    while (this.entries[0].stampS < stampS - HISTORY_S) this.entries.shift();
  }

  at(stampS: number): Value | undefined {
    let nearest: Value | undefined;
    let gapS = MAX_STAMP_GAP_S;
    for (const entry of this.entries) {
      if (Math.abs(entry.stampS - stampS) > gapS) continue;
      gapS = Math.abs(entry.stampS - stampS);
      nearest = entry.value;
    }
    return nearest;
  }
}

const stampOf = (cloud: PointCloud2 | undefined): number => (cloud ? fromTime(cloud.header.stamp) : -Infinity);

export interface SensorEvents {
  /** Any topic has had a message. */
  onNews(): void;
  /** The publisher of the odometry has gone. */
  onLost(): void;
}

/** One node's subscriptions to the official topics, and the parts of a percept that they give. */
export class Sensors {
  readonly odometry = new History<Odometry>();
  /** Undefined until the mission has started, and negative after its end. */
  timeLeftS: number | undefined;
  private readonly gimbal = new History<GimbalState>();
  /** The station is among them. */
  private readonly neighbors = new History<Neighbor[]>();
  private readonly servo = new History<Odometry>();
  /** A percept has room for one. Scans that come around the start of a tick may be two in one tick and none in another. */
  private unreadScans: PointCloud2[] = [];
  private scanStampS = -Infinity;
  private keyframeClouds: PointCloud2[] = [];
  private detectionCloud: PointCloud2 | undefined;
  /** The best score of each detected point, by its place in the cloud. */
  private readonly scores: number[] = [];
  private undeliveredScore = 0;
  private readonly spec: DroneSpec | undefined;

  constructor(
    private readonly node: RosGraphNode,
    private readonly briefing: Pick<Briefing, 'self' | 'fleet' | 'station'>,
    events: SensorEvents,
  ) {
    const { self, fleet } = briefing;
    this.spec = fleet.find(({ name }) => name === self);
    const on = <Name extends MessageName>(
      topic: string,
      type: Name,
      take: (message: MessageOf<Name>) => void,
    ): void => {
      const onDisconnect = topic === 'ground_truth/odometry' ? events.onLost : undefined;
      const onMessage = (message: MessageOf<Name>): void => {
        take(message);
        events.onNews();
      };
      node.subscribe(`/${self}/${topic}`, type, onMessage, { onDisconnect });
    };
    const names = new Map([...nodeIndices(briefing)].map(([name, index]) => [index, name]));
    on('ground_truth/odometry', 'nav_msgs/Odometry', (message) =>
      this.odometry.add(message.header, fromOdometry(message)),
    );
    on('mission_duration_remained', 'std_msgs/Duration', ({ data }) => (this.timeLeftS = fromTime(data)));
    on('nbr_odom_cloud', CLOUD, (cloud) => this.neighbors.add(cloud.header, this.neighborsIn(cloud, names)));
    on('nbr_kf_cloud', CLOUD, (cloud) => {
      this.keyframeClouds = [...this.keyframeClouds.filter((old) => stampOf(old) > stampOf(cloud) - HISTORY_S), cloud];
    });
    if (!this.spec) return;
    on('gimbal', 'geometry_msgs/TwistStamped', ({ header, twist }) => this.gimbal.add(header, fromGimbalState(twist)));
    on('detected_interest_points', CLOUD, (cloud) => (this.detectionCloud = cloud));
    if (!this.spec.lidar) return;
    on('servo/odometry', 'nav_msgs/Odometry', (message) => this.servo.add(message.header, fromOdometry(message)));
    on('cloud_inW', CLOUD, (cloud) => {
      this.unreadScans = [...this.unreadScans.slice(-1), cloud];
      this.scanStampS = stampOf(cloud);
    });
  }

  /** The time up to which every periodic topic has come. */
  get completeS(): number {
    const { spec, odometry, neighbors, gimbal, servo } = this;
    const drone = spec ? [gimbal.stampS, stampOf(this.detectionCloud)] : [];
    const lidar = spec?.lidar ? [servo.stampS, this.scanStampS] : [];
    return Math.min(odometry.stampS, neighbors.stampS, ...drone, ...lidar);
  }

  /** Drops the older of two unread scans. */
  skipToNewestScan(): void {
    this.unreadScans = this.unreadScans.slice(-1);
  }

  /** The newest readings, and what has come since the last call. `startS` is the stamp of the policy's time 0. */
  read(
    { profile, budgetS }: Briefing,
    startS: number,
  ): Omit<Percept, 'timeS' | 'cameraFired' | 'messages' | 'commandRejected'> {
    const { fleet, station } = this.briefing;
    const odometry = this.odometry.latest;
    if (!odometry) throw new Error('There is no odometry yet.');
    const linked = this.neighbors.latest ?? [];
    const stationLinked = !this.spec || linked.some(({ name }) => name === station.name);
    const detections = this.newDetections();
    if (stationLinked) this.undeliveredScore = 0;
    return {
      timeLeftS: Math.max(0, this.timeLeftS ?? budgetS),
      odometry,
      gimbal: this.gimbal.latest ?? { pitchRad: 0, yawRad: 0, pitchRateRadPerS: 0, yawRateRadPerS: 0 },
      neighbors: fleet.flatMap((drone) => linked.filter(({ name }) => name === drone.name)),
      stationLinked,
      scan: this.newScan(profile),
      keyframes: this.newKeyframes(startS),
      detections,
      undeliveredScore: this.undeliveredScore,
    };
  }

  private neighborsIn(cloud: PointCloud2, names: ReadonlyMap<number, string>): Neighbor[] {
    const values = readCloud(cloud, NEIGHBOR_FIELDS);
    const neighbors: Neighbor[] = [];
    for (let at = 0; at < values.length; at += NEIGHBOR_FIELDS.length) {
      const point = values.subarray(at);
      const [qx, qy, qz, qw, index] = point.subarray(9);
      const name = names.get(index);
      const odometry = odometryOf(vectorAt(point, 0), [qx, qy, qz, qw], vectorAt(point, 1), vectorAt(point, 2));
      if (name) neighbors.push({ name, odometry });
      else this.node.warn(`The simulator has a node number ${index} that is not in the scenario. No drone avoids it.`);
    }
    return neighbors;
  }

  private newDetections(): Detection[] {
    if (!this.detectionCloud) return [];
    const values = readCloud(this.detectionCloud, DETECTION_FIELDS);
    const detections: Detection[] = [];
    for (let place = 0, at = 0; at < values.length; place++, at += DETECTION_FIELDS.length) {
      const score = values[at + 6];
      const gain = score - (this.scores[place] ??= 0);
      if (!(gain > 0)) continue;
      this.scores[place] = score;
      this.undeliveredScore += gain;
      const point = values.subarray(at);
      detections.push({ position: vectorAt(point, 0), normal: normalize(vectorAt(point, 1)), score });
    }
    return detections;
  }

  private newScan(profile: Briefing['profile']): Scan | null {
    const cloud = this.unreadScans.at(0);
    const spec = this.spec?.lidar;
    const stampS = stampOf(cloud);
    const [servo, body] = [this.servo.at(stampS), this.odometry.at(stampS)];
    if (!spec || !cloud || !servo || !body) return null;
    this.unreadScans.shift();
    const drones = this.dronesAt(stampS).map(({ drone, pose }) => ({
      position: pose.position,
      radiusM: drone.flight.radiusM + DRONE_MARGIN_M,
    }));
    return scanOf(readCloud(cloud, XYZ), { spec, profile, servo, bodyOrientation: body.orientation, drones });
  }

  private newKeyframes(startS: number): Keyframe[] {
    // A keyframe waits for the neighbours of its stamp.
    const ready = this.keyframeClouds.filter((cloud) => stampOf(cloud) <= this.neighbors.stampS + MAX_STAMP_GAP_S);
    this.keyframeClouds = this.keyframeClouds.filter((cloud) => !ready.includes(cloud));
    return ready.flatMap((cloud) => {
      const senders = this.dronesAt(stampOf(cloud)).flatMap(({ drone: { name, lidar }, pose }) =>
        lidar ? [{ name, spec: lidar, pose }] : [],
      );
      return keyframeOf(stampOf(cloud) - startS, readCloud(cloud, XYZ), senders) ?? [];
    });
  }

  /** The drones that were in line of sight. */
  private dronesAt(stampS: number): { drone: DroneSpec; pose: Odometry }[] {
    return (this.neighbors.at(stampS) ?? []).flatMap(({ name, odometry: pose }) =>
      this.briefing.fleet.filter((drone) => drone.name === name).map((drone) => ({ drone, pose })),
    );
  }
}

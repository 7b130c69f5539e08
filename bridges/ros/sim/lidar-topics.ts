// The LiDAR's topics: scans, the servo's pose and keyframes.
import { bodyAxes, compose, inverseOf, quaternionOf, rotate } from '../../../src/core/rotation.js';
import { add, cross, subtract } from '../../../src/core/vector.js';
import type { SimulatedDrone } from '../../../src/flight/drone.js';
import { servoRollRad } from '../../../src/sensors/timing.js';
import type { Mission } from '../../../src/mission/mission.js';
import type { Keyframe, Odometry, Scan } from '../../../src/protocol/percept.js';
import type { LidarSpec } from '../../../src/protocol/specs.js';
import { LAYOUTS, writeCloud, type PointLayout } from '../clouds.js';
import { headerAt, odometryMessage, SERVO_TO_LIDAR_M, toPose, toTwist } from '../conversions.js';
import type { PointCloud2 } from '../messages.js';
import type { RosGraphNode } from '../node.js';
import type { FleetState, Tick } from './state.js';

const CLOUD = 'sensor_msgs/PointCloud2';

/** Publishes after a control step. Scans and keyframes come with the `percepts` of a whole tick. */
export type LidarPublisher = (state: FleetState, percepts?: Tick['percepts']) => void;

/** Advertises the topics of all nodes. Without a LiDAR, a node's `cloud_inW` is silent. */
export async function advertiseLidars(node: RosGraphNode, { nodeNames, drones }: Mission): Promise<LidarPublisher> {
  const publishers: LidarPublisher[] = [];
  for (const name of nodeNames) {
    const drone = drones.find(({ spec }) => spec.name === name);
    if (drone?.spec.lidar)
      publishers.push(await advertiseScans(node, name, drone.spec.lidar), await advertiseKeyframes(node, drone));
    else await node.advertise(`/${name}/cloud_inW`, CLOUD);
    const received = await node.advertise(`/${name}/nbr_kf_cloud`, CLOUD);
    publishers.push((_, percepts) => {
      for (const { timeS, clouds } of percepts?.get(name)?.keyframes ?? []) {
        received.publish(() => keyframeCloud(timeS, clouds));
      }
    });
  }
  return (state, percepts) => publishers.forEach((publish) => publish(state, percepts));
}

/** The servo link lies where the official `T_S_L` leads from it to the origin of the rays. */
function servoPose(spec: LidarSpec, body: Odometry, timeS: number): Pick<Odometry, 'position' | 'orientation'> {
  const orientation = compose(
    body.orientation,
    quaternionOf(servoRollRad(spec.servoAmplitudeDeg, spec.servoPeriodS, timeS), 0, 0),
  );
  const origin = add(body.position, rotate(body.orientation, [0, 0, spec.mountHeightM]));
  return { position: subtract(origin, rotate(orientation, SERVO_TO_LIDAR_M)), orientation };
}

async function advertiseScans(node: RosGraphNode, name: string, spec: LidarSpec): Promise<LidarPublisher> {
  const servo = await node.advertise(`/${name}/servo/odometry`, 'nav_msgs/Odometry');
  const inWorld = await node.advertise(`/${name}/cloud_inW`, CLOUD);
  const raw = await node.advertise(`/${name}/velodyne_points`, CLOUD);
  return ({ timeS, nodes }, percepts) => {
    const body = nodes.find((each) => each.name === name)?.odometry;
    if (!body) return;
    const pose = servoPose(spec, body, timeS);
    servo.publish(() => {
      const spin = rotate(body.orientation, body.angularVelocity);
      const velocity = add(body.velocity, cross(spin, subtract(pose.position, body.position)));
      return odometryMessage(timeS, `${name}/servo_link`, toPose(pose), toTwist(velocity, velocity));
    });
    const scan = percepts?.get(name)?.scan;
    if (!scan) return;
    inWorld.publish(() => {
      const values = returnsOf(scan, LAYOUTS.scan, spec, { position: scan.origin, orientation: [0, 0, 0, 1] });
      return writeCloud(headerAt(timeS), LAYOUTS.scan, values);
    });
    raw.publish(() => {
      const values = returnsOf(scan, LAYOUTS.rawScan, spec, {
        position: [0, 0, 0],
        orientation: inverseOf(pose.orientation),
      });
      return writeCloud(headerAt(timeS, 'velodyne'), LAYOUTS.rawScan, values);
    });
  };
}

/** The values of a scan's cloud. Each ray is turned by `orientation`, and starts at `position`. Intensities are 0. */
function returnsOf(
  { directions, rangesM }: Scan,
  layout: PointLayout,
  { beams }: LidarSpec,
  { position, orientation }: Pick<Odometry, 'position' | 'orientation'>,
): Float32Array {
  const stride = layout.fields.length;
  const ring = layout.fields.findIndex(({ name }) => name === 'ring');
  const [a, b, c] = bodyAxes(orientation);
  const values = new Float32Array(stride * rangesM.length);
  let at = 0;
  for (let ray = 0; ray < rangesM.length; ray++) {
    const rangeM = rangesM[ray];
    if (rangeM === 0 || rangeM === Infinity) continue;
    const x = rangeM * directions[3 * ray];
    const y = rangeM * directions[3 * ray + 1];
    const z = rangeM * directions[3 * ray + 2];
    for (let axis = 0; axis < 3; axis++) values[at + axis] = position[axis] + a[axis] * x + b[axis] * y + c[axis] * z;
    if (ring >= 0) values[at + ring] = ray % beams;
    at += stride;
  }
  return values.subarray(0, at);
}

async function advertiseKeyframes(node: RosGraphNode, drone: SimulatedDrone): Promise<LidarPublisher> {
  const { name } = drone.spec;
  const cloud = await node.advertise(`/${name}/slf_kf_cloud`, CLOUD);
  const poses = await node.advertise(`/${name}/kf_pose`, CLOUD);
  const values: number[] = [];
  return ({ timeS, nodes }, percepts) => {
    const percept = percepts?.get(name);
    const clouds = percept && nodes.some((each) => each.name === name && each.alive) && drone.keyframeClouds;
    if (!clouds) return;
    const { odometry } = percept;
    const index = values.length / LAYOUTS.pose.fields.length;
    values.push(...odometry.position, index, timeS, ...quaternionOf(0, 0, odometry.yawRad));
    cloud.publish(() => keyframeCloud(timeS, clouds));
    poses.publish(() => writeCloud(headerAt(timeS), LAYOUTS.pose, values));
  };
}

function keyframeCloud(timeS: number, clouds: Keyframe['clouds']): PointCloud2 {
  const values: number[] = [];
  for (const { points } of clouds) {
    for (let i = 0; i < points.length; i += 3) values.push(points[i], points[i + 1], points[i + 2], 0);
  }
  return writeCloud(headerAt(timeS), LAYOUTS.scan, values);
}

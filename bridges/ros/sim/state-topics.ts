// The topics that follow each control step: odometry, gimbals, attitude commands, neighbours, the time left and the radio's topology.
import { inverseOf, rotate } from '../../../src/core/rotation.js';
import { addScaled, distance, subtract, type Vec3 } from '../../../src/core/vector.js';
import { CONTROL_STEP_S } from '../../../src/protocol/constants.js';
import type { Mission } from '../../../src/mission/mission.js';
import { GRAVITY_MPS2 } from '../../../src/protocol/specs.js';
import { LAYOUTS, writeCloud } from '../clouds.js';
import { bodyVelocityOf, headerAt, toGimbalState, toOdometry, toPose, toTime, toVector } from '../conversions.js';
import type { RosGraphNode } from '../node.js';
import type { FleetState, NodeState } from './state.js';

export type StatePublisher = (state: FleetState) => void;
type OwnPublisher = (own: NodeState, state: FleetState) => void;

/** Advertises the topics, and returns the function that publishes a state on them. */
export async function advertiseState(
  node: RosGraphNode,
  { fleet, nodeNames, scene }: Mission,
): Promise<StatePublisher> {
  const byName = new Map<string, OwnPublisher[]>();
  for (const name of nodeNames) {
    const drone = fleet.some((spec) => spec.name === name);
    const parts = [advertiseLinks, ...(drone ? [advertiseDrone] : []), advertiseGroundTruth];
    byName.set(name, await Promise.all(parts.map((advertise) => advertise(node, name))));
  }
  const topology = await advertiseTopology(node, scene.station.name);
  return (state) => {
    for (const own of state.nodes) for (const publish of byName.get(own.name) ?? []) publish(own, state);
    topology(state);
  };
}

async function advertiseGroundTruth(node: RosGraphNode, name: string): Promise<OwnPublisher> {
  const prefix = `/${name}/ground_truth`;
  const odometry = await node.advertise(`${prefix}/odometry`, 'nav_msgs/Odometry');
  const pose = await node.advertise(`${prefix}/pose`, 'geometry_msgs/Pose');
  const uncertain = await node.advertise(`${prefix}/pose_with_covariance`, 'geometry_msgs/PoseWithCovarianceStamped');
  const position = await node.advertise(`${prefix}/position`, 'geometry_msgs/PointStamped');
  const transform = await node.advertise(`${prefix}/transform`, 'geometry_msgs/TransformStamped');
  return (own, { timeS }) => {
    const message = toOdometry(timeS, name, own.odometry);
    const { header, child_frame_id } = message;
    const { position: translation, orientation: rotation } = message.pose.pose;
    odometry.publish(() => message);
    pose.publish(() => message.pose.pose);
    uncertain.publish(() => ({ header, pose: message.pose }));
    position.publish(() => ({ header, point: translation }));
    transform.publish(() => ({ header, child_frame_id, transform: { translation, rotation } }));
  };
}

async function advertiseLinks(node: RosGraphNode, name: string): Promise<OwnPublisher> {
  const remaining = await node.advertise(`/${name}/mission_duration_remained`, 'std_msgs/Duration');
  const neighbors = await node.advertise(`/${name}/nbr_odom_cloud`, 'sensor_msgs/PointCloud2');
  return ({ linked }, { timeS, timeLeftS, nodes }) => {
    if (timeLeftS !== null) remaining.publish(() => ({ data: toTime(timeLeftS) }));
    neighbors.publish(() => {
      const values = nodes
        .filter((other) => linked.has(other.name))
        .flatMap(({ index, odometry }) => {
          const { position, orientation, angularVelocity } = odometry;
          return [...position, index, timeS, ...orientation, ...bodyVelocityOf(odometry), ...angularVelocity];
        });
      return writeCloud(headerAt(timeS), LAYOUTS.odometry, values);
    });
  };
}

async function advertiseDrone(node: RosGraphNode, name: string): Promise<OwnPublisher> {
  const gimbal = await node.advertise(`/${name}/gimbal`, 'geometry_msgs/TwistStamped');
  const imu = await node.advertise(`/${name}/imu`, 'sensor_msgs/Imu');
  const attitude = await node.advertise(
    `/${name}/command/roll_pitch_yawrate_thrust`,
    'mav_msgs/RollPitchYawrateThrust',
  );
  const none = new Float64Array(9);
  let lastVelocity: Vec3 | undefined;
  return (own, { timeS }) => {
    const { orientation, velocity, angularVelocity } = own.odometry;
    gimbal.publish(() => ({ header: headerAt(timeS, 'gimbal'), twist: toGimbalState(own.gimbal) }));
    imu.publish(() => {
      const change = subtract(velocity, lastVelocity ?? velocity);
      const specificForce = addScaled([0, 0, GRAVITY_MPS2], change, 1 / CONTROL_STEP_S);
      return {
        header: headerAt(timeS, `${name}/imu_link`),
        orientation: toPose(own.odometry).orientation,
        angular_velocity: toVector(angularVelocity),
        linear_acceleration: toVector(rotate(inverseOf(orientation), specificForce)),
        orientation_covariance: none,
        angular_velocity_covariance: none,
        linear_acceleration_covariance: none,
      };
    });
    lastVelocity = velocity;
    if (!own.attitudeTarget) return;
    const { rollRad: roll, pitchRad: pitch, yawRateRadPerS, thrustN } = own.attitudeTarget;
    const header = headerAt(timeS, `${name}/base_link`);
    attitude.publish(() => ({ header, roll, pitch, yaw_rate: yawRateRadPerS, thrust: toVector([0, 0, thrustN]) }));
  };
}

async function advertiseTopology(node: RosGraphNode, station: string): Promise<StatePublisher> {
  const plain = await node.advertise('/ppcom_topology', 'rotors_comm/PPComTopology');
  const deadOrAlive = await node.advertise('/ppcom_topology_doa', 'rotors_comm/PPComTopology');
  return ({ timeS, nodes }) => {
    const topology = (alive: boolean[]): object => ({
      header: headerAt(timeS),
      node_id: nodes.map(({ name }) => name),
      node_role: nodes.map(({ name }) => (name === station ? 'manager' : 'peer')),
      node_alive: alive,
      node_odom: nodes.map(({ name, odometry }) => toOdometry(timeS, name, odometry)),
      range: nodes.flatMap((a, row) =>
        nodes
          .slice(row + 1)
          .map((b) => (a.linked.has(b.name) ? distance(a.odometry.position, b.odometry.position) : -1)),
      ),
    });
    plain.publish(() => topology([]));
    deadOrAlive.publish(() => topology(nodes.map(({ alive }) => alive)));
  };
}

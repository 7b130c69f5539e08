// The ROS message and service types of CARIC's interface, with their MD5 sums and their binary form.
import { createHash } from 'node:crypto';
import rosmsg from '@foxglove/rosmsg';
import serialization from '@foxglove/rosmsg-serialization';

/** Each type's fields, with a semicolon for a line break. */
const FIELDS = {
  'std_msgs/Header': 'uint32 seq; time stamp; string frame_id',
  'std_msgs/Duration': 'duration data',
  'std_msgs/ColorRGBA': 'float32 r; float32 g; float32 b; float32 a',
  'std_msgs/MultiArrayDimension': 'string label; uint32 size; uint32 stride',
  'std_msgs/MultiArrayLayout': 'std_msgs/MultiArrayDimension[] dim; uint32 data_offset',
  'std_msgs/UInt8MultiArray': 'std_msgs/MultiArrayLayout layout; uint8[] data',
  'rosgraph_msgs/Clock': 'time clock',
  'geometry_msgs/Point': 'float64 x; float64 y; float64 z',
  'geometry_msgs/Point32': 'float32 x; float32 y; float32 z',
  'geometry_msgs/Vector3': 'float64 x; float64 y; float64 z',
  'geometry_msgs/Quaternion': 'float64 x; float64 y; float64 z; float64 w',
  'geometry_msgs/PointStamped': 'std_msgs/Header header; geometry_msgs/Point point',
  'geometry_msgs/Pose': 'geometry_msgs/Point position; geometry_msgs/Quaternion orientation',
  'geometry_msgs/PoseWithCovariance': 'geometry_msgs/Pose pose; float64[36] covariance',
  'geometry_msgs/PoseWithCovarianceStamped': 'std_msgs/Header header; geometry_msgs/PoseWithCovariance pose',
  'geometry_msgs/Twist': 'geometry_msgs/Vector3 linear; geometry_msgs/Vector3 angular',
  'geometry_msgs/TwistStamped': 'std_msgs/Header header; geometry_msgs/Twist twist',
  'geometry_msgs/TwistWithCovariance': 'geometry_msgs/Twist twist; float64[36] covariance',
  'geometry_msgs/Transform': 'geometry_msgs/Vector3 translation; geometry_msgs/Quaternion rotation',
  'geometry_msgs/TransformStamped': 'std_msgs/Header header; string child_frame_id; geometry_msgs/Transform transform',
  'tf2_msgs/TFMessage': 'geometry_msgs/TransformStamped[] transforms',
  'nav_msgs/Odometry': `std_msgs/Header header; string child_frame_id; geometry_msgs/PoseWithCovariance pose;
    geometry_msgs/TwistWithCovariance twist`,
  'sensor_msgs/Imu': `std_msgs/Header header; geometry_msgs/Quaternion orientation; float64[9] orientation_covariance;
    geometry_msgs/Vector3 angular_velocity; float64[9] angular_velocity_covariance;
    geometry_msgs/Vector3 linear_acceleration; float64[9] linear_acceleration_covariance`,
  'sensor_msgs/ChannelFloat32': 'string name; float32[] values',
  'sensor_msgs/PointCloud':
    'std_msgs/Header header; geometry_msgs/Point32[] points; sensor_msgs/ChannelFloat32[] channels',
  'sensor_msgs/PointField': `uint8 INT8=1; uint8 UINT8=2; uint8 INT16=3; uint8 UINT16=4; uint8 INT32=5; uint8 UINT32=6;
    uint8 FLOAT32=7; uint8 FLOAT64=8; string name; uint32 offset; uint8 datatype; uint32 count`,
  'sensor_msgs/PointCloud2': `std_msgs/Header header; uint32 height; uint32 width; sensor_msgs/PointField[] fields;
    bool is_bigendian; uint32 point_step; uint32 row_step; uint8[] data; bool is_dense`,
  'trajectory_msgs/MultiDOFJointTrajectoryPoint': `geometry_msgs/Transform[] transforms;
    geometry_msgs/Twist[] velocities; geometry_msgs/Twist[] accelerations; duration time_from_start`,
  'trajectory_msgs/MultiDOFJointTrajectory':
    'std_msgs/Header header; string[] joint_names; trajectory_msgs/MultiDOFJointTrajectoryPoint[] points',
  'visualization_msgs/Marker': `uint8 ARROW=0; uint8 CUBE=1; uint8 SPHERE=2; uint8 CYLINDER=3; uint8 LINE_STRIP=4;
    uint8 LINE_LIST=5; uint8 CUBE_LIST=6; uint8 SPHERE_LIST=7; uint8 POINTS=8; uint8 TEXT_VIEW_FACING=9;
    uint8 MESH_RESOURCE=10; uint8 TRIANGLE_LIST=11; uint8 ADD=0; uint8 MODIFY=0; uint8 DELETE=2; uint8 DELETEALL=3;
    std_msgs/Header header; string ns; int32 id; int32 type; int32 action; geometry_msgs/Pose pose;
    geometry_msgs/Vector3 scale; std_msgs/ColorRGBA color; duration lifetime; bool frame_locked;
    geometry_msgs/Point[] points; std_msgs/ColorRGBA[] colors; string text; string mesh_resource;
    bool mesh_use_embedded_materials`,
  'visualization_msgs/MarkerArray': 'visualization_msgs/Marker[] markers',
  'mav_msgs/RollPitchYawrateThrust':
    'std_msgs/Header header; float64 roll; float64 pitch; float64 yaw_rate; geometry_msgs/Vector3 thrust',
  'rotors_comm/BoolStamped': 'std_msgs/Header header; bool data',
  'rotors_comm/PPComTopology': `std_msgs/Header header; string[] node_id; string[] node_role; bool[] node_alive;
    nav_msgs/Odometry[] node_odom; float32[] range`,
  'caric_mission/CreatePPComTopicRequest':
    'string source; string[] targets; string topic_name; string package_name; string message_type',
  'caric_mission/CreatePPComTopicResponse': 'string result',
  'unicon/StopRequest': 'string message',
  'unicon/StopResponse': 'uint8 result',
  'gazebo_msgs/GetModelStateRequest': 'string model_name; string relative_entity_name',
  'gazebo_msgs/GetModelStateResponse': `std_msgs/Header header; geometry_msgs/Pose pose; geometry_msgs/Twist twist;
    bool success; string status_message`,
} as const;

export type MessageName = keyof typeof FIELDS;
export type ServiceName = 'caric_mission/CreatePPComTopic' | 'unicon/Stop' | 'gazebo_msgs/GetModelState';

/** A ROS time or duration. A negative duration has a negative `sec` and a positive `nsec`. */
export interface Time {
  sec: number;
  nsec: number;
}
export interface Header {
  seq: number;
  stamp: Time;
  frame_id: string;
}
export interface Vector3 {
  x: number;
  y: number;
  z: number;
}
export interface Quaternion extends Vector3 {
  w: number;
}
export interface Pose {
  position: Vector3;
  orientation: Quaternion;
}
export interface Twist {
  linear: Vector3;
  angular: Vector3;
}
export interface OdometryMessage {
  header: Header;
  child_frame_id: string;
  pose: { pose: Pose; covariance: ArrayLike<number> };
  twist: { twist: Twist; covariance: ArrayLike<number> };
}
export interface PointCloud {
  header: Header;
  points: Vector3[];
  channels: { name: string; values: ArrayLike<number> }[];
}
export interface PointField {
  name: string;
  offset: number;
  datatype: number;
  count: number;
}
export interface PointCloud2 {
  header: Header;
  height: number;
  width: number;
  fields: readonly PointField[];
  is_bigendian: boolean;
  point_step: number;
  row_step: number;
  data: Uint8Array;
  is_dense: boolean;
}
export interface Trajectory {
  header: Header;
  joint_names: string[];
  points: {
    transforms: { translation: Vector3; rotation: Quaternion }[];
    velocities: Twist[];
    accelerations: Twist[];
    time_from_start: Time;
  }[];
}
export interface CreateTopicRequest {
  source: string;
  targets: string[];
  topic_name: string;
  package_name: string;
  message_type: string;
}

/** The types that the bridge reads. The others it only writes. */
interface Shapes {
  'rosgraph_msgs/Clock': { clock: Time };
  'std_msgs/Duration': { data: Time };
  'std_msgs/UInt8MultiArray': { layout: { dim: unknown[]; data_offset: number }; data: Uint8Array };
  'geometry_msgs/Twist': Twist;
  'geometry_msgs/TwistStamped': { header: Header; twist: Twist };
  'nav_msgs/Odometry': OdometryMessage;
  'sensor_msgs/PointCloud': PointCloud;
  'sensor_msgs/PointCloud2': PointCloud2;
  'trajectory_msgs/MultiDOFJointTrajectory': Trajectory;
  'caric_mission/CreatePPComTopicRequest': CreateTopicRequest;
  'caric_mission/CreatePPComTopicResponse': { result: string };
  'gazebo_msgs/GetModelStateRequest': { model_name: string; relative_entity_name: string };
}

/** A message of the named type, as an object. */
export type MessageOf<Name extends MessageName> = Name extends keyof Shapes ? Shapes[Name] : object;

/** What a connection header says of a type. */
export interface TypeDescription {
  readonly name: string;
  readonly md5sum: string;
  /** With the definitions of all the types that it holds. */
  readonly definition: string;
}

export interface MessageType<Message> extends TypeDescription {
  encode(message: Message): Uint8Array;
  decode(bytes: Uint8Array): Message;
}

const linesOf = (name: MessageName): string[] => FIELDS[name].split(/;\s+/);
const nestedType = (line: string): MessageName | undefined => /^\w+\/\w+/.exec(line)?.[0] as MessageName | undefined;

function typesWithin(name: MessageName): MessageName[] {
  return linesOf(name).flatMap((line) => {
    const nested = nestedType(line);
    return nested ? [nested, ...typesWithin(nested)] : [];
  });
}

function definitionOf(name: MessageName): string {
  const nested = [...new Set(typesWithin(name))].map((type) => ['='.repeat(80), `MSG: ${type}`, ...linesOf(type)]);
  return `${[linesOf(name), ...nested].flat().join('\n')}\n`;
}

/** For the types with a large `uint8[] data`: how many bytes follow it. */
const BYTES_AFTER_DATA: Partial<Record<MessageName, number>> = {
  'sensor_msgs/PointCloud2': 1,
  'std_msgs/UInt8MultiArray': 0,
};

function compile(name: MessageName): MessageType<object> {
  const definition = definitionOf(name);
  const parsed = rosmsg.parse(definition);
  const writer = new serialization.MessageWriter(parsed);
  const reader = new serialization.MessageReader(parsed);
  const tail = BYTES_AFTER_DATA[name];
  return {
    name,
    definition,
    md5sum: rosmsg.md5(parsed),
    decode: (bytes) => reader.readMessage<object>(bytes),
    encode(message) {
      if (tail === undefined) return writer.writeMessage(message);
      // The library makes two calls for each byte of an array, so the data is copied in afterwards.
      const { data } = message as { data: Uint8Array };
      const empty = writer.writeMessage({ ...message, data: [] });
      const at = empty.length - tail;
      const bytes = Buffer.concat([empty.subarray(0, at), data, empty.subarray(at)]);
      bytes.writeUInt32LE(data.length, at - 4);
      return bytes;
    },
  };
}

const compiled = new Map<MessageName, MessageType<object>>();

/** The description, writer and reader of a message type. */
export function messageType<Name extends MessageName>(name: Name): MessageType<MessageOf<Name>> {
  const type = compiled.get(name) ?? compile(name);
  compiled.set(name, type);
  return type as MessageType<MessageOf<Name>>;
}

/** A service's sum covers the fields of its request and response, with the sum of each nested type in place of its name. */
export function serviceMd5(name: ServiceName): string {
  const hashed = (line: string): string => {
    const nested = nestedType(line);
    return nested ? line.replace(/^\S+/, messageType(nested).md5sum) : line;
  };
  const parts = ([`${name}Request`, `${name}Response`] as const).map((part) => linesOf(part).map(hashed).join('\n'));
  return createHash('md5').update(parts.join('')).digest('hex');
}

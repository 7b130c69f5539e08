import { describe, expect, test } from 'vitest';
import { LAYOUTS, readCloud, writeCloud } from '../../../bridges/ros/clouds.js';
import * as convert from '../../../bridges/ros/conversions.js';
import { decodeBatch, encodeBatch } from '../../../bridges/ros/batch.js';
import { Radio } from '../../../bridges/ros/fly/radio.js';
import { messageType, serviceMd5 } from '../../../bridges/ros/messages.js';
import type { RosGraphNode } from '../../../bridges/ros/node.js';
import type { OrientedBox } from '../../../src/core/box.js';
import { explorer, sceneOf } from '../../support/missions.js';

describe('the official MD5 sums', () => {
  test.each([
    ['rotors_comm/PPComTopology', '3539f38cd38808600ac8586b8226ebc8'],
    ['rotors_comm/BoolStamped', '542e22b190dc8e6eb476d50dda88feb7'],
    ['mav_msgs/RollPitchYawrateThrust', '10a56a30857affade0889a3662fc2bc9'],
    ['nav_msgs/Odometry', 'cd5e73d190d741a2f92e81eda573aca7'],
    ['sensor_msgs/PointCloud2', '1158d486dd51d683ce2f1be655c3c181'],
    ['sensor_msgs/PointCloud', 'd8e9c3f5afbdd8a130fd1d2763945fca'],
    ['trajectory_msgs/MultiDOFJointTrajectory', 'ef145a45a5f47b77b7f5cdde4b16c942'],
    ['geometry_msgs/Twist', '9f195f881246fdfa2798d1d3eebca84a'],
    ['geometry_msgs/TwistStamped', '98d34b0043a2093cf9d9345ab6eef12e'],
    ['std_msgs/Duration', '3e286caf4241d664e55f3ad380e2ae46'],
    ['rosgraph_msgs/Clock', 'a9c97c1d230cfc112e270351a944ee47'],
  ] as const)('%s', (name, sum) => expect(messageType(name).md5sum).toBe(sum));

  test.each([
    ['caric_mission/CreatePPComTopic', '04b00a4c4e03cffa324c24830dde7e4a'],
    ['unicon/Stop', '094fea5bf24fa26870a84bcc4ec8c441'],
    ['gazebo_msgs/GetModelState', '4c515e936d3319c9610c559c60bfc3d4'],
  ] as const)('the service %s', (name, sum) => expect(serviceMd5(name)).toBe(sum));
});

test('a cloud survives its binary form, and a missing field is named', () => {
  const type = messageType('sensor_msgs/PointCloud2');
  const cloud = type.decode(type.encode(writeCloud(convert.headerAt(1), LAYOUTS.scan, [1, 2, 3, 4, 5, 6, 7, 8])));
  expect([...readCloud(cloud, ['intensity', 'x'])]).toEqual([4, 1, 8, 5]);
  expect(cloud.is_dense).toBe(true);
  expect(() => readCloud(cloud, ['qw'])).toThrow('"qw"');
});

test('a negative duration has whole seconds below it, as in ROS', () => {
  const type = messageType('std_msgs/Duration');
  const { data } = type.decode(type.encode({ data: convert.toTime(-0.25) }));
  expect([data.sec, data.nsec, convert.fromTime(data)]).toEqual([-1, 750_000_000, -0.25]);
});

test('a trajectory leaves out its zero vectors, and needs only one of its lists', () => {
  const message = convert.toTrajectory(1, { velocity: [1, 2, 3], position: [0, 0.005, 0] }, -2);
  expect(convert.fromTrajectory(message)).toEqual({ velocity: [1, 2, 3], yawRad: expect.closeTo(-2) });
  message.points[0].transforms[0].rotation = { x: 0, y: 0, z: 0, w: 0 };
  expect(convert.fromTrajectory(message).yawRad).toBe(0);
  message.points[0].transforms = message.points[0].accelerations = [];
  expect(convert.fromTrajectory(message)).toEqual({ velocity: [1, 2, 3] });
  message.points[0].velocities[0].linear.y = Infinity;
  expect(() => convert.fromTrajectory(message)).toThrow('velocity holds Infinity');
  message.points[0].velocities = [];
  expect(() => convert.fromTrajectory(message)).toThrow('no transform, velocity or acceleration');
});

test("the sign of linear.x chooses the gimbal's mode", () => {
  const commandAt = (x: number) => convert.fromGimbalCommand(convert.toTwist([x, 0.5, 4], [0, 0.1, 0.2]));
  expect(commandAt(1)).toEqual({ mode: 'angle', pitchRad: 0.5, yawRad: 4 - 2 * Math.PI });
  expect(commandAt(-1)).toEqual({ mode: 'rate', pitchRateRadPerS: 0.1, yawRateRadPerS: 0.2 });
  expect(commandAt(-1e-8)).toEqual({ mode: 'rate', pitchRateRadPerS: 0, yawRateRadPerS: 0 });
  expect(() => commandAt(NaN)).toThrow('NaN');
  const beyondTurn = convert.toGimbalCommand({ mode: 'angle', pitchRad: 0, yawRad: 4 });
  expect(convert.fromGimbalCommand(beyondTurn)).toMatchObject({ yawRad: 3.14 });
});

test('an oriented box comes back from its vertices', () => {
  const box: OrientedBox = { center: [1, 2, 3], size: [10, 20, 6], axes: [[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]] }; // prettier-ignore
  const numbers = ({ center, size, axes }: OrientedBox) => [center, size, ...axes].flat();
  const vertices = convert.toBoxVertices([box]);
  expect(numbers(convert.fromBoxVertices(vertices)[0])).toEqual(numbers(box).map((n) => expect.closeTo(n, 9)));
  expect(() => convert.fromBoxVertices(vertices.slice(1))).toThrow('7 vertices');
});

test('official names keep their numbers, others count up, and a name must suit ROS', () => {
  const indicesOf = (...names: string[]) =>
    Object.fromEntries(convert.nodeIndices(sceneOf({ fleet: names.map((name) => explorer(name, [0, 0, 0])) })));
  expect(indicesOf('changi', 'jurong')).toEqual({ gcs: 0, jurong: 1, changi: 4 });
  expect(indicesOf('changi', 'mine')).toEqual({ gcs: 0, changi: 1, mine: 2 });
  expect(() => indicesOf('my drone')).toThrow('"my drone"');
});

test("a tick's radio messages travel as one, and reach only their addressees", () => {
  const text = { topic: 'a', data: 'grüß' };
  const numbers = { topic: 'b', data: Float64Array.of(1, 2, 3).subarray(1) };
  const batch = encodeBatch(1.5, [
    text,
    { topic: 'c', data: Uint8Array.of(7), to: ['other'] },
    { ...numbers, to: ['me'] },
  ]);
  expect(decodeBatch(batch, 'you', 'me')).toEqual([text, numbers].map((m) => ({ ...m, from: 'you', sentAtS: 1.5 })));
  expect(() => decodeBatch(batch.subarray(0, -1), 'you', 'me')).toThrow('not a batch');
});

test('a radio message arrives once, and in a later tick than that of its sending', async () => {
  let hear!: (message: object) => void;
  const node = {
    resolve: (name: string) => name,
    call: () => ({ result: 'success lah!' }),
    advertise() {},
    subscribe: (_: string, __: string, handle: typeof hear) => (hear = handle),
  } as unknown as RosGraphNode;
  const radio = await Radio.open(node, 'me', ['you']);
  hear({ data: encodeBatch(0.1, [{ topic: 'a', data: 'hello' }]) });
  expect([0.1, 0.2, 0.3].map((timeS) => radio.receive(timeS).map(({ data }) => data))).toEqual([[], ['hello'], []]);
});

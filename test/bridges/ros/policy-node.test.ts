// `ros fly` under the official stack's timing, which `ros sim` does not have: each topic keeps a pace of its own.
import { expect, test } from 'vitest';
import { LAYOUTS, writeCloud } from '../../../bridges/ros/clouds.js';
import * as convert from '../../../bridges/ros/conversions.js';
import { Actuators } from '../../../bridges/ros/fly/actuators.js';
import { PolicyNode, tickOf } from '../../../bridges/ros/fly/policy-node.js';
import type { Radio } from '../../../bridges/ros/fly/radio.js';
import { Sensors } from '../../../bridges/ros/fly/sensors.js';
import type { RosGraphNode } from '../../../bridges/ros/node.js';
import { quaternionOf } from '../../../src/core/rotation.js';
import type { Vec3 } from '../../../src/core/vector.js';
import type { Trajectory, Twist } from '../../../bridges/ros/messages.js';
import type { Command, FlightCommand, GimbalCommand } from '../../../src/protocol/command.js';
import type { Percept } from '../../../src/protocol/percept.js';
import type { TriggerMode } from '../../../src/protocol/policy.js';
import { explorer, missionOf } from '../../support/missions.js';

const STEP_S = 0.0025;

const CRUISE: Command = { flight: { velocity: [1, 0, 0] } };

interface Setting {
  act?: (tick: number) => Command;
  positionAt?: (timeS: number) => Vec3;
  /** Whether a scan comes in this physics step. */
  scanIn?: (count: number) => boolean;
  trigger?: TriggerMode;
  inStep?: boolean;
}

/** The explorer `a` on a ROS node that has no sockets. It faces a yaw of 0.5. */
async function flyer(setting: Setting = {}) {
  const { act = () => CRUISE, positionAt = (): Vec3 => [0, 0, 5], scanIn = (count) => count % 40 === 33 } = setting;
  const { trigger = 'auto', inStep = false } = setting;
  const mission = missionOf({ fleet: [explorer('a', [0, 0, 5]), explorer('b', [9, 0, 5])] });
  const briefing = { ...mission.briefing('a'), profile: 'full' as const };
  const handlers = new Map<string, (message: object) => void>();
  const log = { nowS: 0, commandsAtS: [] as number[], percepts: [] as Percept[], warnings: [] as string[] };
  /** The newest set-point of each tick, as the official controller reads it, and the last message of each topic. */
  const [setPoints, topics] = [[] as FlightCommand[], new Map<string, object>()];
  const publish = (topic: string, message: Trajectory) => {
    topics.set(topic, message);
    if (!topic.endsWith('trajectory')) return;
    log.commandsAtS.push(log.nowS);
    setPoints[tickOf(log.nowS) - 1] = convert.fromTrajectory(message);
  };
  const node = {
    subscribe: (topic: string, _: string, handle: (message: object) => void) => handlers.set(topic, handle),
    advertise: (topic: string) => ({ publish: (make: () => Trajectory) => publish(topic, make()) }),
    warn: (message: string) => log.warnings.push(message),
  } as unknown as RosGraphNode;
  const radio = { send() {}, receive: () => [] } as unknown as Radio;
  const sensors = new Sensors(node, briefing, { onNews() {}, onLost() {} });
  const program = {
    act(percept: Percept) {
      log.percepts.push(percept);
      return act(Math.round(10 * percept.timeS));
    },
  };
  const actuators = await Actuators.open(node, 'a', trigger);
  const policyNode = new PolicyNode({ node, sensors, radio, actuators, inStep }, briefing, program, 1);
  const send = (topic: string, message: object) => handlers.get(`/a/${topic}`)!(message);

  /** Physics steps at 400 Hz. `b` faces +y and flies forwards, and the station is in sight from 2 s on. */
  function step(count: number) {
    const timeS = (log.nowS = count * STEP_S);
    const header = convert.headerAt(timeS);
    const pose = { position: positionAt(timeS), orientation: quaternionOf(0, 0, 0.5) };
    const odometry = convert.toOdometry(timeS, 'a', { ...mission.percept('a').odometry, ...pose });
    send('ground_truth/odometry', odometry);
    send('servo/odometry', odometry);
    if (count % 20 === 7) send('gimbal', { header, twist: convert.toTwist([0, 0.3, 0]) });
    if (count % 9 === 0) {
      const station = timeS > 2 ? [-10, 0, 0, 0, timeS, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0] : [];
      const b = [9, 0, 5, 2, timeS, ...quaternionOf(0, 0, Math.PI / 2), 2, 0, 0, 0, 0, 0];
      send('nbr_odom_cloud', writeCloud(header, LAYOUTS.odometry, [...station, ...b]));
    }
    // A scan comes 25 ms after its stamp.
    if (scanIn(count)) send('cloud_inW', writeCloud(convert.headerAt(timeS - 0.025), LAYOUTS.scan, [0, 7, 5, 0]));
    if (count % 41 === 0) {
      const score = timeS > 1 ? 0.75 : 0.25;
      send('detected_interest_points', writeCloud(header, LAYOUTS.detection, [4, 0, 5, score, -2, 0, 0, 0]));
    }
    policyNode.update();
  }
  /** Flies from the start to the end of so many ticks. */
  function fly(ticks: number) {
    for (let count = 1; count < 40 * (ticks + 1); count++) step(count);
  }
  return { log, setPoints, topics, step, fly, send, policyNode };
}

test('a program acts once a tick, misses no scan, and its set-points never lapse', async () => {
  const { log, fly, policyNode } = await flyer();
  fly(30);
  const { percepts, commandsAtS, warnings } = log;
  expect(percepts.map(({ timeS }) => timeS)).toEqual(Array.from({ length: 30 }, (_, tick) => tick / 10));
  expect([policyNode.missedTicks, warnings]).toEqual([0, []]);
  expect(percepts.filter(({ scan }) => scan?.rangesM.some((rangeM) => Math.abs(rangeM - 7) < 0.01))).toHaveLength(30);
  expect(Math.max(...commandsAtS.slice(1).map((atS, i) => atS - commandsAtS[i]))).toBeLessThan(0.06);

  expect(percepts.flatMap(({ detections }) => detections)).toEqual(
    [0.25, 0.75].map((score) => ({ position: [4, 0, 5], normal: [-1, 0, 0], score })),
  );
  expect([5, 15, 25].map((tick) => percepts[tick].undeliveredScore)).toEqual([0.25, 0.75, 0]);
  const velocity = [0, 2, 0].map((value) => expect.closeTo(value, 5));
  expect(percepts[25].neighbors).toMatchObject([{ name: 'b', odometry: { velocity } }]);
});

test('a command leaves with the first odometry of its tick, and again 50 ms later', async () => {
  const { log, fly } = await flyer();
  fly(3);
  expect(log.commandsAtS).toEqual([0.1, 0.15, 0.2, 0.25, 0.3, 0.35].map((atS) => expect.closeTo(atS, 6)));
});

test('topics that are in step are waited for, but no more than half a tick', async () => {
  const { log, fly } = await flyer({ inStep: true });
  fly(1);
  expect(log.commandsAtS).toEqual([expect.closeTo(0.15, 6)]);
});

test('no scan is lost when they come now just before a tick, and now just after', async () => {
  const { log, fly } = await flyer({ scanIn: (count) => [1, 39].includes(count % 80) });
  fly(9);
  expect(log.percepts.map(({ scan }) => scan !== null)).toEqual([true, false, ...new Array(7).fill(true)]);
});

const fail = (): Command => {
  throw new Error('a fault in the policy');
};
const sinking = (timeS: number): Vec3 => [2, 3, 8 - timeS];

test.each<[string, () => Command]>([
  ['gives no command', () => undefined as unknown as Command],
  ['only moves its gimbal', () => ({ gimbal: { mode: 'angle', pitchRad: 0, yawRad: 0 } })],
  ['throws', fail],
  ['sends NaN', () => ({ flight: { velocity: [NaN, 0, 0] } })],
  ['sends an empty set-point', () => ({ flight: {} })],
  ['sends only a yaw', () => ({ flight: { yawRad: 0.5 } })],
  ['sends a velocity of zero', () => ({ flight: { velocity: [0, 0, 0] } })],
  ['sends parts that are too short', () => ({ flight: { position: [0, 0, 0.009], acceleration: [0.009, 0, 0] } })],
])('a drone whose program %s is held by the position at which that began', async (_, lapse) => {
  const { setPoints, fly } = await flyer({ act: (tick) => (tick < 1 ? CRUISE : lapse()), positionAt: sinking });
  fly(4);
  expect(setPoints.slice(1)).toEqual(new Array(3).fill({ position: sinking(0.2), yawRad: expect.closeTo(0.5) }));
});

test('each pause has a position of its own, and one at the origin still counts', async () => {
  const { setPoints, fly } = await flyer({
    act: (tick) => (tick % 2 ? {} : CRUISE),
    positionAt: (timeS) => [0, 0, 0.4 - timeS],
  });
  fly(4);
  const heights = setPoints.map(({ position }) => position?.[2]);
  expect(heights).toEqual([undefined, expect.closeTo(0.2), undefined, expect.closeTo(0.02)]);
});

test.each<[() => Command]>([[() => ({})], [() => ({ flight: { velocity: [0, 0, 0] } })], [fail]])(
  'the motors of a drone that has never been sent anywhere stay off (%#)',
  async (act) => {
    const { log, fly } = await flyer({ act });
    fly(3);
    expect(log.commandsAtS).toEqual([]);
  },
);

test('the yaw is at first the present one, then each that is given, and stays when none is', async () => {
  const yaws = [undefined, 1, -2, undefined, 0];
  const { setPoints, fly } = await flyer({ act: (tick) => ({ flight: { ...CRUISE.flight, yawRad: yaws[tick] } }) });
  fly(yaws.length);
  expect(setPoints.map(({ yawRad }) => yawRad)).toEqual([0.5, 1, -2, -2, 0].map((yawRad) => expect.closeTo(yawRad)));
});

test.each([
  ['auto', []],
  ['manual', ['/a/command/trigger']],
] as const)('for a camera with the trigger %s, a trigger is sent on %j', async (trigger, sent) => {
  const { topics, fly } = await flyer({ trigger, act: () => ({ trigger: true }) });
  fly(2);
  expect([...topics.keys()]).toEqual(sent);
});

test.each<GimbalCommand>([
  { mode: 'angle', pitchRad: 0.5, yawRad: -1 },
  { mode: 'rate', pitchRateRadPerS: 0.25, yawRateRadPerS: -0.5 },
])('a gimbal command by $mode arrives as it was given', async (gimbal) => {
  const { topics, fly } = await flyer({ act: () => ({ gimbal }) });
  fly(1);
  expect(convert.fromGimbalCommand(topics.get('/a/command/gimbal') as Twist)).toEqual(gimbal);
});

test('a program that has fallen behind skips to the newest tick', async () => {
  const { log, step, policyNode } = await flyer();
  for (const count of [60, 260]) step(count);
  expect([log.percepts.map(({ timeS }) => timeS), policyNode.missedTicks]).toEqual([[0, 0.5], 4]);
});

test('a cloud that lacks a field costs a tick, and not the program', async () => {
  const { log, step, send, policyNode } = await flyer();
  send('detected_interest_points', writeCloud(convert.headerAt(0), LAYOUTS.scan, [1, 2, 3, 4]));
  step(40);
  expect(log.warnings).toEqual([expect.stringContaining('"normal_x"')]);
  for (let count = 41; count <= 100; count++) step(count);
  expect([policyNode.failed, log.percepts.length]).toEqual([false, 1]);
});

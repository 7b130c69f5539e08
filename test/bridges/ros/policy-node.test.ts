// `ros fly` under the official stack's timing, which `ros sim` does not have: each topic keeps a pace of its own.
import { expect, test } from 'vitest';
import { LAYOUTS, writeCloud } from '../../../bridges/ros/clouds.js';
import * as convert from '../../../bridges/ros/conversions.js';
import { Actuators, PolicyNode } from '../../../bridges/ros/fly/policy-node.js';
import type { Radio } from '../../../bridges/ros/fly/radio.js';
import { Sensors } from '../../../bridges/ros/fly/sensors.js';
import type { RosGraphNode } from '../../../bridges/ros/node.js';
import { quaternionOf } from '../../../src/core/rotation.js';
import type { Percept } from '../../../src/protocol/percept.js';
import { explorer, missionOf } from '../../support/missions.js';

const STEP_S = 0.0025;

/** The explorer `a` on a ROS node that has no sockets. */
async function flyer() {
  const mission = missionOf({ fleet: [explorer('a', [0, 0, 5]), explorer('b', [9, 0, 5])] });
  const briefing = { ...mission.briefing('a'), profile: 'full' as const };
  const handlers = new Map<string, (message: object) => void>();
  const log = { nowS: 0, commandsAtS: [] as number[], percepts: [] as Percept[], warnings: [] as string[] };
  const node = {
    subscribe: (topic: string, _: string, handle: (message: object) => void) => handlers.set(topic, handle),
    advertise: (topic: string) => ({ publish: () => topic.endsWith('trajectory') && log.commandsAtS.push(log.nowS) }),
    warn: (message: string) => log.warnings.push(message),
  } as unknown as RosGraphNode;
  const radio = { send() {}, receive: () => [] } as unknown as Radio;
  const sensors = new Sensors(node, briefing, { onNews() {}, onLost() {} });
  const program = {
    act(percept: Percept) {
      log.percepts.push(percept);
      return { flight: { velocity: [1, 0, 0] as const } };
    },
  };
  const actuators = await Actuators.open(node, 'a');
  const policyNode = new PolicyNode({ node, sensors, radio, actuators }, briefing, program, 1);
  const send = (topic: string, message: object) => handlers.get(`/a/${topic}`)!(message);

  /** Physics steps at 400 Hz. `b` faces +y and flies forwards, and the station is in sight from 2 s on. */
  function step(count: number) {
    const timeS = (log.nowS = count * STEP_S);
    const header = convert.headerAt(timeS);
    const odometry = convert.toOdometry(timeS, 'a', mission.percept('a').odometry);
    send('ground_truth/odometry', odometry);
    send('servo/odometry', odometry);
    if (count % 20 === 7) send('gimbal', { header, twist: convert.toTwist([0, 0.3, 0]) });
    if (count % 9 === 0) {
      const station = timeS > 2 ? [-10, 0, 0, 0, timeS, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0] : [];
      const b = [9, 0, 5, 2, timeS, ...quaternionOf(0, 0, Math.PI / 2), 2, 0, 0, 0, 0, 0];
      send('nbr_odom_cloud', writeCloud(header, LAYOUTS.odometry, [...station, ...b]));
    }
    // A scan comes 25 ms after its stamp.
    if (count % 40 === 33) send('cloud_inW', writeCloud(convert.headerAt(timeS - 0.025), LAYOUTS.scan, [0, 7, 5, 0]));
    if (count % 41 === 0) {
      const score = timeS > 1 ? 0.75 : 0.25;
      send('detected_interest_points', writeCloud(header, LAYOUTS.detection, [4, 0, 5, score, -2, 0, 0, 0]));
    }
    policyNode.update();
  }
  return { log, step, send, policyNode };
}

test('a program acts once a tick, misses no scan, and its set-points never lapse', async () => {
  const { log, step, policyNode } = await flyer();
  for (let count = 1; count < 1240; count++) step(count);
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

test('a program that has fallen behind skips to the newest tick', async () => {
  const { log, step, policyNode } = await flyer();
  for (const count of [60, 260]) step(count);
  expect([log.percepts.map(({ timeS }) => timeS), policyNode.missedTicks]).toEqual([[0, 0.5], 4]);
});

test('a cloud that lacks a field costs a tick, and not the program', async () => {
  const { log, step, send, policyNode } = await flyer();
  send('detected_interest_points', writeCloud(convert.headerAt(0), LAYOUTS.scan, [1, 2, 3, 4]));
  step(60);
  expect(log.warnings).toEqual([expect.stringContaining('"normal_x"')]);
  for (let count = 61; count <= 100; count++) step(count);
  expect([policyNode.failed, log.percepts.length]).toEqual([false, 1]);
});

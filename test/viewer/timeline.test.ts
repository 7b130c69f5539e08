import { expect, test } from 'vitest';
import { droneColor } from '../../viewer/browser/replay/colors.js';
import { attitudesAt, positionAt } from '../../viewer/browser/replay/scene/pose.js';
import { capturedOverTime, linksAt, scoresAt } from '../../viewer/browser/replay/timeline.js';
import { recordWall, wallMission } from '../support/recording.js';

const largestGap = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  Math.max(...Array.from(a, (value, i) => Math.abs(value - b[i])));

test.each(['forfeit', 'keep'] as const)('under %s, every frame of the replay agrees with the simulator', (rule) => {
  const mission = wallMission(rule);
  const { scoreboard } = mission;
  const observe = () => ({
    delivered: scoreboard.delivered.best.slice(),
    undelivered: scoreboard.drones.map(({ captured, crashed }) =>
      crashed
        ? 0
        : captured.scores.reduce((gain, score, i) => gain + Math.max(0, score - scoreboard.delivered.best[i]), 0),
    ),
    captured: scoreboard.qKeep + scoreboard.summary().undelivered,
    links: [0, 1, 2, 3].flatMap((b) =>
      [0, 1, 2].flatMap((a) => (a < b && mission.simulation.areLinked(a, b) ? [[a, b]] : [])),
    ),
    odometry: mission.status()[2].odometry,
  });
  const truths: ReturnType<typeof observe>[] = [];
  const { recording } = recordWall(mission, () => truths.push(observe()));
  const captured = capturedOverTime(recording);
  const { track } = recording.drones[2];

  truths.forEach((truth, frame) => {
    const scores = scoresAt(recording, frame);
    expect(largestGap(scores.delivered, truth.delivered)).toBeLessThan(0.00051);
    expect(largestGap(scores.undelivered, truth.undelivered)).toBeLessThan(0.05);
    expect(captured[frame]).toBeCloseTo(truth.captured, 1);
    expect(linksAt(recording, frame).map(({ a, b }) => [a, b])).toEqual(truth.links);
    expect(largestGap(positionAt(track, frame).toArray(), truth.odometry.position)).toBeLessThan(0.00051);
    expect(largestGap(attitudesAt(track, frame).body.toArray(), truth.odometry.orientation)).toBeLessThan(0.001);
  });
  // The flight has all that could go wrong: score that waits for a link, and a crash that costs some.
  expect(truths[70].undelivered[1]).toBeGreaterThan(20);
  expect(truths.at(-1)!.undelivered[1]).toBe(0);
  expect(scoreboard.qKeep - scoreboard.qForfeit).toBeGreaterThan(10);
});

test('what a teammate has delivered is not left to deliver', () => {
  const { recording } = recordWall();
  const rear = recording.drones[1];
  const withTwin = { ...recording, drones: [rear, { ...rear, deliveryFrames: Int32Array.of(70) }] };
  expect(scoresAt(withTwin, 69).undelivered[0]).toBeGreaterThan(20);
  expect(scoresAt(withTwin, 70).undelivered).toEqual([0, 0]);
});

test('no two drones of a large fleet share a colour', () => {
  expect(new Set(Array.from({ length: 64 }, (_, i) => droneColor(i))).size).toBe(64);
});

test('between frames a drone turns the short way, and a positive gimbal pitch looks down', () => {
  const pair = (first: number, second = first) => Int32Array.of(first, second);
  const track = {
    ...{ xMm: pair(0, 1000), yMm: pair(0), zMm: pair(0), pitchMrad: pair(300), rollMrad: pair(200) },
    ...{ yawMrad: pair(3042, -3042), gimbalPitchMrad: pair(524), gimbalYawMrad: pair(1571) },
  };
  const along = positionAt(track, 1).applyQuaternion(attitudesAt(track, 0.5).camera);
  expect(positionAt(track, 0.5).x).toBe(0.5);
  expect(largestGap(along.toArray(), [0, -Math.sqrt(0.75), -0.5])).toBeLessThan(0.001);
});

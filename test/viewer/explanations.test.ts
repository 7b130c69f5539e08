import { describe, expect, test } from 'vitest';
import { readRecording } from '../../evaluation/recording/file.js';
import { Recorder } from '../../evaluation/recording/recorder.js';
import { packagePath } from '../../src/core/package.js';
import type { Command } from '../../src/protocol/command.js';
import { activityText, commandText, goalAt, idleTimes, spellsOf } from '../../viewer/browser/replay/activity.js';
import { nearMissesOf } from '../../viewer/browser/replay/near-misses.js';
import { storyOf } from '../../viewer/browser/replay/point-story.js';
import { scoresAt } from '../../viewer/browser/replay/timeline.js';
import { block, explorer, fly, missionOf, type SceneParts } from '../support/missions.js';
import { recordWall } from '../support/recording.js';

/** One drone that starts in the air at (0, 0, 5), looks along x, and gets each command for 2 s. */
function record(parts: Partial<SceneParts>, commands: Command[], intent?: unknown) {
  const mission = missionOf({ fleet: [explorer('a', [0, 0, 5])], ...parts });
  const recorder = new Recorder({ policy: 'p' });
  const nodes = new Map([['a', { act: () => ({}), intent }]]);
  for (const a of commands) fly(mission, 2, { a }, () => recorder.onTick(mission, nodes));
  return recorder.finish();
}

function story(recording: ReturnType<typeof record>, point: number, frame = recording.q.length - 1) {
  const delivered = scoresAt(recording, frame).delivered[point];
  return storyOf(recording, point, frame, delivered, () => nearMissesOf(recording, point)).sentences.join(' ');
}

describe('what a drone was told', () => {
  const commands: Command[] = [{}, { flight: { velocity: [1e12, 0, 0] } }, { flight: { velocity: [2, 0, 0] } }];

  test('any policy shows its command, whether it was rejected, its speed and its idle spells', () => {
    const [drone] = record({}, commands).drones;
    expect([19, 39, 59].map((frame) => activityText(drone, frame, 0.1))).toEqual([
      'Idle, no flight command',
      'Idle, command rejected: beyond the flight limits',
      '2.0 m/s',
    ]);
    expect(commandText(drone, 59)).toBe('velocity (2.0, 0.0, 0.0) m/s');
    expect(commandText(drone, 39)).toBe('velocity (1,000,000.0, 0.0, 0.0) m/s');
    expect(idleTimes(spellsOf(drone, 0.1), 24, 0.1)).toEqual([[null, 2], ['command rejected', 0.5]]); // prettier-ignore
  });

  test('a stored recording keeps the meaning of its codes', () => {
    const { drones } = readRecording(packagePath('test', 'fixtures', 'formats', 'recording-intents-v1.json.gz'));
    const texts = [0, 15, 40].map((frame) => activityText(drones[1], frame, 0.1));
    expect(texts).toEqual(['Idle, taking off', 'Idle, held back by unknown space', 'Idle, at its goal']);
    expect(commandText(drones[1], 0)).toBe('velocity (0.0, 0.0, 0.6) m/s');
  });

  test("a policy's own intent gives the goal and the cause", () => {
    const [drone] = record({}, [{}], { goal: [1, 2, 3], heldBy: 'no route' }).drones;
    expect([goalAt(drone, 5), activityText(drone, 5, 0.1)]).toEqual([[1, 2, 3], 'Idle, no route to its goal']);
  });

  test.each(['explore', null, { goal: [1, NaN, 3], heldBy: null }, { goal: null, heldBy: 'rain' }])(
    'a member of another kind under that name is left alone: %j',
    (intent) => expect(record({}, [{}], intent).drones[0].intents).toBeUndefined(),
  );
});

describe('why a point was missed', () => {
  const triangles = [
    ...block([4, -9, 0], [5, 9, 10]),
    ...block([-5, -1, 0], [-4, 1, 10]),
    ...block([60, -1, 0], [61, 1, 10]),
  ];
  const points = [[4, 0, 5, -1, 0, 0], [5, 0, 5, 1, 0, 0], [-4, 0, 5, 1, 0, 0], [60, 0, 5, -1, 0, 0], [4.5, 0, 5, -1, 0, 0]]; // prettier-ignore
  const recording = record({ triangles, points }, [{}]);

  test.each([
    [0, /^Best image: 1.00, by a at 0.1 s. It is undelivered/],
    [1, /the structure hid it. Nearest miss: a, 5.0 m away/],
    [2, /the camera pointed elsewhere/],
    [3, /No drone came within/],
    [4, /inside the structure/],
  ])('point %i: %s', (point, text) => expect(story(recording, point)).toMatch(text));

  test('a flat angle', () => {
    const grazed = { triangles: block([2, -3, 0], [9, -0.2, 10]), points: [[8, -0.2, 5, 0, 1, 0]] };
    expect(story(record(grazed, [{}]), 0)).toContain('too flat an angle');
  });

  test('a camera that did not fire, and one that fired only while it turned', () => {
    const manual = { triangles, points, rules: { trigger: 'manual' as const } };
    expect(story(record(manual, [{}]), 0)).toContain('did not fire');
    const slow = explorer('a', [0, 0, 5]);
    const fleet = [{ ...slow, camera: { ...slow.camera, exposureS: 0.1 } }];
    const turn = (yawRad: number, trigger: boolean): Command => ({ flight: { yawRad }, trigger });
    const blurred = record({ ...manual, fleet }, [
      turn(1.5, false),
      turn(1.5, false),
      turn(-1.2, false),
      turn(1.5, true),
    ]);
    expect(story(blurred, 0)).toContain('blur took its score');
  });

  test('an image that waits for a link, and one that a crash forfeits', () => {
    const wall = recordWall().recording;
    expect(story(wall, wall.drones[1].captures.points[0], 70)).toContain('It is undelivered');
    const { captured, delivered } = scoresAt(wall, wall.q.length - 1);
    expect(
      story(
        wall,
        captured.findIndex((score, i) => score > 0 && delivered[i] === 0),
      ),
    ).toContain('forfeited');
  });
});

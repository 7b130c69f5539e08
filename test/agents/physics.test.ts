import { expect, test } from 'vitest';
import { sweepPolicy } from '../../agents/index.js';
import { runMission } from '../../envs/make-env.js';
import { loadScenario, reachableQ, withRules } from '../../scenarios/index.js';
import { Random } from '../../src/core/random.js';
import { add, addScaled, distance, limit, subtract, ZERO, type Vec3 } from '../../src/core/vector.js';
import type { Rules } from '../../src/mission/scene.js';
import { OuterLoop } from '../../onboard/control/outer-loop.js';
import { Onboard } from '../../onboard/core/onboard.js';
import { loadPolicy } from '../../evaluation/index.js';
import { block, explorer, photographer, sceneOf } from '../support/missions.js';
import { standardMission, tower } from '../support/onboard.js';

const ROUGH = { commandLatencyS: 0.2, windSpeedMps: 5, gustMps: 1.5 };
const CONDITIONS: [string, Partial<Rules>][] = [
  ['gazebo physics', { physics: 'gazebo' }],
  ['gazebo physics, latency and wind', { physics: 'gazebo', disturbances: ROUGH }],
  ['ideal physics, latency and wind', { disturbances: ROUGH }],
];

test.each(CONDITIONS)('with %s, both roles keep to a jerky reference and then hold still', (_, rules) => {
  for (const drone of [explorer('a', [20, 20, 200]), photographer('a', [20, 20, 200])]) {
    const mission = standardMission({ fleet: [{ ...drone, lidar: null }], rules });
    const loop = new OuterLoop(new Onboard(mission.briefing('a')));
    const random = new Random(1);
    let [reference, wanted, place]: Vec3[] = [ZERO, ZERO, drone.start];
    for (let tick = 0; tick < 700; tick++) {
      loop.onboard.port.load(mission.percept('a'));
      const { odometry, commandRejected } = mission.percept('a');
      const errorM = distance(loop.predict().position, place);
      if (tick > 30) expect(errorM).toBeLessThan(0.4);
      expect(commandRejected).toBe(false);
      if (tick % 7 === 0)
        wanted = tick < 400 ? limit([3 * random.normal(), 3 * random.normal(), random.normal()], 4.5) : ZERO;
      const next = add(reference, limit(subtract(wanted, reference), 0.5));
      place = addScaled(place, add(next, reference), 0.05);
      reference = next;
      const yawRad = rules.disturbances ? 0 : loop.limitYaw(tick % 6 < 3 ? 2 : -2, odometry);
      mission.tick({ a: { flight: { ...loop.command(reference), yawRad } } });
    }
  }
});

test.each(['sweep', 'greedy', 'mappo', 'kios', 'xxh', 'star'])(
  '%s scores under gazebo physics with no crash',
  async (name) => {
    const fleet = [explorer('a', [-16, 3, 0.1]), photographer('b', [-16, -3, 0.1])];
    const scene = sceneOf({ ...tower(), fleet, budgetS: 50 });
    const mission = await runMission(scene, await loadPolicy(name), { seed: 1, physics: 'gazebo' });
    expect(mission.crashes).toEqual([]);
    expect(mission.scoreboard.captured.total).toBeGreaterThan(name.length > 4 ? 90 : 10);
  },
);

test('sweep keeps most of its score under latency, wind and noise', async () => {
  const calm = withRules(await loadScenario('mbs:tiny'), { physics: 'gazebo' });
  const rough = withRules(calm, { disturbances: { ...ROUGH, positionNoiseM: 0.05, lidarRangeNoiseM: 0.03 } });
  const [before, after] = [await runMission(calm, sweepPolicy()), await runMission(rough, sweepPolicy())];
  expect(after.crashes).toEqual([]);
  expect(after.scoreboard.q).toBeGreaterThan(0.7 * before.scoreboard.q);
});

test('the reachable Q follows the physics: no ray reaches a surface 1 cm behind its point', () => {
  const points = [-5, -5.01].map((x) => [x, 1.3, 6.1, -1, 0, 0]);
  const parts = { ...tower(), fleet: [photographer('b', [-16, 0, 0.1])], points };
  expect([reachableQ(sceneOf(parts)), reachableQ(sceneOf({ ...parts, rules: { physics: 'gazebo' } }))]).toEqual([2, 1]);
});

/** Two decks behind slits too narrow to fly. The only way up is by hatches that do not line up with the 2 m nodes. */
function decks() {
  const random = new Random(1, 'decks');
  const triangles = [
    ...block([-10, -8, 4.2], [10, -1.2, 4.6]),
    ...block([-10, 1.2, 4.2], [10, 8, 4.6]),
    ...block([-10, -1.2, 4.2], [-3.2, 1.2, 4.6]),
    ...block([1.2, -1.2, 4.2], [10, 1.2, 4.6]),
    ...block([-10, -8, 9.2], [10, -7.2, 9.6]),
    ...block([-10, -4.8, 9.2], [10, 8, 9.6]),
    ...block([-10, -7.2, 9.2], [2.8, -4.8, 9.6]),
    ...block([7.2, -7.2, 9.2], [10, -4.8, 9.6]),
    ...block([-10, -8, 14.2], [10, 8, 14.6]),
    ...[-1, 1].flatMap((side) =>
      [
        [4.2, 6.3],
        [7.7, 11.3],
        [12.7, 14.6],
      ].flatMap(([low, high]) => [
        ...block([10.2 * side - 0.2, -8.4, low], [10.2 * side + 0.2, 8.4, high]),
        ...block([-10, 8.2 * side - 0.2, low], [10, 8.2 * side + 0.2, high]),
      ]),
    ),
  ];
  const points = [4.6, 9.6].flatMap((z) =>
    Array.from({ length: 60 }, () => [random.uniform(-9, 9), random.uniform(2, 7), z, 0, 0, 1]),
  );
  return { triangles, points, station: [-18, 0, 0.08] as const };
}

test('sweep inspects the closed decks of a building, and comes out in time to deliver', async () => {
  const fleet = [explorer('a', [-16, 3, 0.1]), photographer('b', [-16, -3, 0.1])];
  const { scoreboard, crashes } = await runMission(sceneOf({ ...decks(), fleet, budgetS: 240 }), sweepPolicy());
  expect(crashes).toEqual([]);
  expect(scoreboard.q).toBeGreaterThan(0.85 * 120);
});

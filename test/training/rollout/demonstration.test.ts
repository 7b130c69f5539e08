import { expect, test } from 'vitest';
import { maskOffset, type ScorerShape } from '../../../agents/learned/networks/scorer.js';
import { greedyPolicy } from '../../../agents/simple/greedy.js';
import { actorPolicy, VIEWPOINT } from '../../../envs/node/index.js';
import { runMission } from '../../../envs/make-env.js';
import { builtInScenario } from '../../../scenarios/generate/built-in.js';
import { DEFAULT_CANDIDATES } from '../../../onboard/autopilot/candidate.js';
import { demonstrate } from '../../../training/rollout/demonstration.js';
import { matchingViewpoint } from '../../../training/rollout/relabel.js';
import { pilotOf, SHORT } from './pilots.js';

const FLIGHT = { seed: 1, profile: 'fast' } as const;
const scene = builtInScenario(SHORT)!.scene(1);
const { codec } = pilotOf({ env: { candidateCount: DEFAULT_CANDIDATES } });

test("an autopilot's choices are the labels, on the inputs that a student would have had", async () => {
  const { examples, mission } = await demonstrate(scene, greedyPolicy(), codec, FLIGHT);
  const seen: Float32Array[] = [];
  const student = actorPolicy('first', codec.options, () => (observation: never) => {
    if (!(observation['action_mask'] as Uint8Array)[VIEWPOINT.FIRST_CANDIDATE]) return VIEWPOINT.CONTINUE as never;
    seen.push(codec.encode(observation));
    return VIEWPOINT.FIRST_CANDIDATE as never;
  });
  expect((await runMission(scene, student, FLIGHT)).trajectoryHash).toEqual(mission.trajectoryHash);
  expect(seen.length).toBeGreaterThan(4);
  expect(examples).toEqual(seen.map((input) => ({ input, action: Float32Array.of(VIEWPOINT.FIRST_CANDIDATE) })));
});

test('a teacher that shows no autopilot is labelled by where it flew', async () => {
  const greedy = greedyPolicy();
  const opaque = {
    ...greedy,
    drone: (...args: Parameters<typeof greedy.drone>) => {
      const node = greedy.drone(...args);
      return { act: node.act.bind(node) };
    },
  };
  const { examples } = await demonstrate(scene, opaque, codec, FLIGHT);
  const flights = examples.filter(({ action }) => action[0] >= VIEWPOINT.FIRST_CANDIDATE);
  expect(new Set(flights.map(({ action }) => action[0])).size).toBeGreaterThan(1);
  for (const { input, action } of examples)
    expect(input[maskOffset(codec.network.shape as ScorerShape) + action[0]]).toBe(1);
});

test('the matching viewpoint is the one flown to, and of two in one place the one looked from', () => {
  const flown = [0, 1, 2].map((timeS) => ({
    timeS,
    odometry: { position: [2 * timeS, 0, 5], yawRad: Math.PI / 2 },
    gimbal: { yawRad: 0, pitchRad: 0 },
  }));
  const candidates = [
    { position: [0, 4, 5], lookAt: [0, 9, 5], travelS: 2 },
    { position: [4, 0, 5], lookAt: [4, -5, 5], travelS: 2 },
    { position: [4, 0, 5], lookAt: [4, 5, 5], travelS: 2 },
  ] as const;
  expect(matchingViewpoint(candidates, flown as never)).toBe(VIEWPOINT.FIRST_CANDIDATE + 2);
  expect(matchingViewpoint([], flown as never)).toBe(VIEWPOINT.CONTINUE);
});

test('the velocity labels give back the actions that the teacher flew', async () => {
  const velocity = pilotOf({ preset: 'velocity' }).codec;
  const flown = [0.1, -0.15, 0.5, 0.1, 0.2, -0.25];
  const teacher = actorPolicy('steady', velocity.options, () => () => flown as never);
  const { examples } = await demonstrate(scene, teacher, velocity, FLIGHT);
  // The second step of each drone: it is up to speed, and its gimbal is not yet at a stop.
  for (const { action } of examples.slice(2, 4)) {
    expect([...action.slice(0, 6)]).toEqual(flown.map((share) => expect.closeTo(share, 1.2)));
  }
  expect.assertions(2);
});

test('the guided labels of a steady flight give back its goal and the direction of its view', async () => {
  const guided = pilotOf({ task: 'solo-v1' }).codec;
  const teacher = actorPolicy('steady', guided.options, () => () => [0, 0, 0.3, 0.8, 0, -0.4] as never);
  const solo = builtInScenario(`${SHORT}:photographers=0`)!.scene(1);
  const { action } = (await demonstrate(solo, teacher, guided, FLIGHT)).examples[10];
  expect([...action.slice(0, 2)]).toEqual([expect.closeTo(0, 1), expect.closeTo(0, 1)]);
  expect(action[2]).toBeCloseTo(0.3, 1.3);
  expect(action[5] / action[3]).toBeCloseTo(-0.5, 0.3);
});

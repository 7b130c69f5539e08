import { expect, test } from 'vitest';
import { actorPolicy, Box, checkEnv, flatten, InputError, makeEnv, makeVectorEnv } from '../../envs/index.js';
import { normalize, runMission, spacesOf, stackFrames } from '../../envs/index.js';
import { wallScene } from '../support/envs.js';

const WALL = { scenario: wallScene() };
const huge = { name: 'huge', space: () => new Box(0, 1, [1e6]), observe() {} };
const idle = { name: 'idle', drone: () => ({ act: () => ({}) }) };

test.each([
  ['a bare seed for a vector', async () => (await makeVectorEnv(WALL, { count: 1 })).reset(7), '{ seed: 7 }'],
  ['a billion environments', () => makeVectorEnv(WALL, { count: 1e9 }), 'count must be at most'],
  ['thousands of threads', () => makeVectorEnv(WALL, { count: 5000, workers: 5000 }), 'workers must be at most'],
  ['a step beyond memory', () => makeVectorEnv({ ...WALL, observation: [huge] }, { count: 1000 }), 'takes 11.2 GiB'],
  ['a flag as text', () => makeVectorEnv(WALL, { count: 1, state: 'false' }), 'state must be one of true, false'],
  ['a billion frames', async () => stackFrames(await makeEnv(WALL), 1e9), 'frames must be at most'],
  ['many huge frames', async () => stackFrames(await makeEnv({ ...WALL, observation: [huge] }), 99), 'at most 67,'],
  ['a bare seed for a mission', () => runMission(WALL.scenario, idle, 7), 'but is 7'],
  ['a bare clip', async () => normalize(await makeEnv(WALL), 5), 'but is 5'],
  ['a policy that was not awaited', () => runMission(WALL.scenario, Promise.resolve(idle)), 'needs await'],
  ['a station that is no method', () => runMission(WALL.scenario, { ...idle, station: {} }), 'must be a method'],
  ['a scenario that was not awaited', () => makeEnv({ scenario: Promise.resolve(WALL.scenario) }), 'Await it'],
  ['a scenario as a URL', () => makeEnv({ scenario: new URL('file:///site.json') }), 'fileURLToPath'],
  ['an empty list of scenarios', () => makeEnv({ scenario: [] }), 'must be a built-in name'],
  ['scene in place of base', () => makeEnv({ scenario: { version: 1, scene: 'mbs' } }), 'unknown key "scene"'],
  [
    'a shape as a space',
    () => spacesOf({ observation: [{ name: 'a', space: () => [3], observe() {} }] }),
    'a: space()',
  ],
  ['a misspelt check', async () => checkEnv(await makeEnv(WALL), { step: 5 }), '"step"'],
  ['a misspelt actor option', () => actorPolicy('a', { observations: [] }, () => () => 0), '"observations"'],
  ['a misspelt space option', () => spacesOf({ actions: 'viewpoint' }), '"actions"'],
  ['a value of another space', () => flatten(new Box(0, 1, [3]), new Float32Array(2)), 'a list of 2'],
  ['voxels in centimetres', () => spacesOf({ observation: [{ type: 'voxels', cellM: 50 }] }), 'in metres'],
])('%s is refused, not ignored', async (_, call, words) => {
  const refusal = Promise.resolve().then(call);
  await expect(refusal).rejects.toThrow(InputError);
  await expect(refusal).rejects.toThrow(words);
});

test("spacesOf takes all of makeEnv's options", async () => {
  const options = { ...WALL, reward: 'captured', action: 'viewpoint' } as const;
  expect(spacesOf(options).observationSpace.toJSON()).toEqual((await makeEnv(options)).observationSpace().toJSON());
});

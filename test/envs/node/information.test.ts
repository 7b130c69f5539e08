import fc from 'fast-check';
import { expect, test } from 'vitest';
import { makeEnv } from '../../../envs/index.js';
import { digest } from '../../support/digest.js';
import { ALL_OBSERVATIONS, sampleEpisode, WALL, wallScene } from '../../support/envs.js';
import { block, explorer, photographer } from '../../support/missions.js';

/** A closed room, into which no ray and no link reaches. */
const ROOM = block([9, -8, -1], [19, 8, 12]);
const FLEET = [explorer('a', [0, 0, 3]), photographer('b', [0, 3, 3])];
const between = (min, max) => fc.double({ min, max, noNaN: true });
const inRoom = fc.tuple(between(11, 16), between(-5, 5), between(2, 9));

async function seenOutside(action, parts) {
  const scenario = wallScene({ fleet: FLEET, triangles: [...WALL, ...ROOM], ...parts });
  const env = await makeEnv({ scenario, action, observation: ALL_OBSERVATIONS, profile: 'fast', stepS: 0.5 });
  return digest(sampleEpisode(env, 1, 6).map(({ observations: { a, b } }) => [a, b]));
}

test.each(['velocity', 'viewpoint'])(
  '%s: unseen geometry and points change no observation (seed 4)',
  async (action) => {
    const expected = await seenOutside(action, { points: [[6, 0, 3, -1, 0, 0]] });
    const withBlock = ([x, y, z]) =>
      seenOutside(action, {
        triangles: [...WALL, ...ROOM, ...block([x, y, z], [x + 1, y + 1, z + 1])],
        points: [[x, y + 0.5, z + 0.5, -1, 0, 0], [6, 0, 3, -1, 0, 0]], // prettier-ignore
      });
    const property = fc.asyncProperty(inRoom, async (corner) => (await withBlock(corner)) === expected);
    await fc.assert(property, { seed: 4, numRuns: 4 });
    expect(await withBlock([4, -1, 3])).not.toBe(expected);
  },
);

test.each(['velocity', 'viewpoint'])('%s: an unlinked drone changes no observation (seed 5)', async (action) => {
  // The starts are in the briefing and the first take-off starts the clock, so the drone first climbs in every run.
  const withThird = async (start, goal) => {
    const act = ({ timeS }) => ({
      flight: timeS < 0.5 ? { velocity: [0, 0, 1] } : { position: goal },
      messages: [{ topic: 'vector', data: new Float32Array(8).fill(goal[1] / 10) }],
    });
    const scenario = wallScene({ fleet: [...FLEET, explorer('c', start)], triangles: [...WALL, ...ROOM] });
    const options = { scenario, action, observation: ALL_OBSERVATIONS, profile: 'fast', stepS: 0.5 };
    const env = await makeEnv({ ...options, agents: ['a', 'b'], policy: { name: 'third', drone: () => ({ act }) } });
    return digest(sampleEpisode(env, 1, 6).map(({ observations }) => observations));
  };
  const crashing = await withThird([14, 0, 3], [30, 0, 3]);
  const property = fc.asyncProperty(inRoom, async (goal) => (await withThird([14, 0, 3], goal)) === crashing);
  await fc.assert(property, { seed: 5, numRuns: 4 });
  expect(await withThird([-5, 0, 3], [-5, 5, 3])).not.toBe(await withThird([-5, 0, 3], [-5, -5, 3]));
});

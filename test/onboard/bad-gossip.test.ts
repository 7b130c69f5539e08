// Any program may send on the topics of the team's gossip, and the kernel checks no bounds of its own accord.
import { expect, test } from 'vitest';
import { builtInPolicy } from '../../agents/registry.js';
import { makeEnv, runMission, TASKS } from '../../envs/index.js';
import { Random } from '../../src/core/random.js';
import type { OutgoingMessage } from '../../src/protocol/message.js';
import type { Policy } from '../../src/protocol/policy.js';
import { explorer, photographer, sceneOf } from '../support/missions.js';
import { tower } from '../support/onboard.js';

const fleet = [explorer('a', [-14, 3, 0.1]), photographer('b', [-14, -3, 0.1]), explorer('user', [-18, 6, 0.1])];
const USER = 2;
const scenario = sceneOf({ ...tower(), fleet, budgetS: 20 });
const observation = [...TASKS['team-v2'].observation, { type: 'voxels', size: 7, cellM: 2, levels: 3 }] as const;

type Sender = (random: Random, tick: number) => OutgoingMessage[];
const message = (kind: string, ...words: number[]) => ({ topic: `gossip/${kind}`, data: Int32Array.from(words) });
const bitsOf = (value: number) => new Int32Array(Float32Array.of(value).buffer)[0];
const EXTREMES = [0, 1, -1, 2 ** 31 - 1, -(2 ** 31), ...[NaN, Infinity, 3e38, -3e38, 1e9, 1e-40].map(bitsOf)];

/** Holds nothing that could be taken for an entry. */
const unreadable: Sender = () => [
  ...['entry', 'have', 'want'].flatMap((kind) => [
    message(kind),
    message(kind, -1),
    { topic: `gossip/${kind}`, data: 'text' },
    { topic: `gossip/${kind}`, data: Float64Array.of(1, 2, 3) },
  ]),
  ...[fleet.length, 999, -1].map((author) => message('entry', author, 0, 1, 2, 3)),
  ...[-1, 2 ** 31 - 1].map((number) => message('entry', USER, number, 1, 2, 3)),
  message('want', 0, -1, 999, 0, -1, -1, 0, 2 ** 31 - 1, 0),
  message('have', -1, -(2 ** 31), 0, 5, 5, 5),
];

/** Entries in the user's own name, with every field out of range by turns, and with lists that are cut short. */
const garbled: Sender = (random, tick) => {
  const word = () => (random.next() < 0.5 ? random.pick(EXTREMES) : random.int(2 ** (1 + random.int(32))) | 0);
  const words = (count: number) => Array.from({ length: count }, word);
  const place = () => [0, 1, 2].map(() => (random.next() < 0.8 ? bitsOf(random.uniform(-40, 40)) : word()));
  const unit = () => (random.next() < 0.3 ? 511 * (1 + 2 ** 10 + 2 ** 20) : word());
  const list = (item: () => number[]) => [random.next() < 0.9 ? 3 : word(), ...item(), ...item(), ...item()];
  const entry = [
    ...[USER | ((tick % 2) << 16), tick, 100 * tick, word(), ...place(), ...place()],
    ...list(() => words(1)),
    ...list(() => [word(), word(), ...place(), unit(), unit()]),
    ...list(() => words(3)),
    ...words(random.int(8)),
  ];
  return [
    message('entry', ...entry.slice(0, random.next() < 0.8 ? undefined : random.int(entry.length))),
    message('have', ...words(random.int(6))),
    message('want', ...words(random.int(200))),
  ];
};

const userOf = (send: Sender, random: Random) => ({
  act: ({ timeS }) => ({ messages: send(random, Math.round(10 * timeS)) }),
});

async function observeBeside(send: Sender, seed: number) {
  const policy: Policy = { name: 'user', drone: (_, random) => userOf(send, random) };
  const env = await makeEnv({ scenario, action: 'guided', observation, agents: ['a', 'b'], policy });
  env.reset({ seed });
  const seen = [];
  while (!env.ended) {
    const { observations } = env.step({ a: [0, 1, 0.1, 1, 0, 0], b: [0, -1, 0.1, 1, 0, 0] });
    for (const each of Object.values(observations)) expect(env.observationSpace().contains(each)).toBe(true);
    seen.push(observations);
  }
  expect(env.mission.crashes).toEqual([]);
  return seen;
}

test('gossip that cannot be read changes no observation', async () => {
  expect(await observeBeside(unreadable, 0)).toEqual(await observeBeside(() => [], 0));
});

test.each([0, 1, 2, 3])('garbled entries leave agents in the air, and within their spaces (seed %d)', async (seed) => {
  expect((await observeBeside(garbled, seed)).length).toBeGreaterThanOrEqual(40);
});

test.each(['greedy', 'sweep', 'kios', 'xxh', 'star'])('%s flies on beside garbled entries', async (name) => {
  const planner = (await builtInPolicy(name))!;
  const policy: Policy = {
    ...planner,
    drone: (briefing, random) => (briefing.self === 'user' ? userOf(garbled, random) : planner.drone(briefing, random)),
  };
  for (const seed of [0, 1, 2]) {
    const mission = await runMission(scenario, policy, { seed });
    expect(mission.crashes).toEqual([]);
    expect(mission.status()[0].distanceM).toBeGreaterThan(5);
  }
});

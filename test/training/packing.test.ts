import { expect, test } from 'vitest';
import { Random } from '../../src/core/random.js';
import { ExperienceStore } from '../../training/learner/experience-store.js';
import { batchOf, decisionsOf, pack, PackedMission } from '../../training/packing.js';

const floats = (...values: number[]) => Float32Array.from(values);
const plain = { action: floats(3), criticInput: floats(4, 5, 6), logProbability: -0.1, reward: 7, durationS: 0.3 };

/** Two drones over three steps. Each hears the other's last decision, and an input is its decision's index. */
const TEAM = [0, 1].map((drone) => ({
  decisions: [0, 1, 2].map((step) => {
    const index = 2 * step + drone;
    const [previous, sender] = step > 0 ? [index - 2, 2 * step - 1 - drone] : [-1, -1];
    return {
      ...plain,
      input: floats(index),
      link: { step, index, previous, senders: [-1, sender], hiddenState: floats(step) },
    };
  }),
  truncatedAt: drone === 0 ? floats(9) : null,
}));

test('a packed mission holds its decisions in the order in which they were made', () => {
  const mission = new PackedMission(pack(decisionsOf(TEAM), {}).buffer);
  const rows = Array.from({ length: mission.rows }, (_, row) => row);
  expect(rows.map((row) => [...mission.array(row, 'input'), mission.get(row, 'drone')])).toEqual(
    rows.map((row) => [row, row % 2]),
  );
  expect(rows.map((row) => [...mission.array(row, 'truncatedAt')])).toEqual([[], [], [], [], [9], []]);
  expect({
    action: mission.array(5, 'action'),
    criticInput: mission.array(5, 'criticInput'),
    ...Object.fromEntries(
      (['logProbability', 'reward', 'durationS'] as const).map((name) => [name, mission.get(5, name)]),
    ),
  }).toEqual(plain);
});

test('links hold within a sequence, wherever it lies in a batch, and end at its edge', () => {
  const mission = new PackedMission(pack(decisionsOf(TEAM), {}, 2).buffer);
  expect([mission.sequenceEnd(0), mission.sequenceEnd(4)]).toEqual([4, 6]);
  const samples = [4, 5, 0, 1, 2, 3].map((row) => ({ mission, row }));
  const { previous, senders, hiddenStates } = batchOf(samples, [], true);
  expect(previous).toEqual([-1, -1, -1, -1, 2, 3]);
  expect(senders!.map(([, sender]) => sender)).toEqual([-1, -1, -1, -1, 3, 2]);
  expect(hiddenStates![0]).toEqual(floats(2));
});

test("an epoch's shards hold each decision once, in a store that is used again and read from its shared memory", () => {
  const store = new ExperienceStore();
  for (const sizes of [
    [40, 5],
    [3, 0, 200],
  ]) {
    store.clear();
    let count = 0;
    for (const length of sizes)
      store.add(
        pack(
          Array.from({ length }, () => ({ ...plain, input: floats(count++) })),
          {},
        ),
      );
    const minibatches = store.shuffle(new Random(0), 50, 8);
    const reader = new ExperienceStore(store.memory);
    const shards = minibatches.flatMap((each) =>
      Array.from({ length: each.shards }, (_, i) => reader.samplesOf(each, i)),
    );
    const seen = shards.flat().map(({ mission, row }) => mission.array(row, 'input')[0]);
    const all = Array.from({ length: count }, (_, i) => i);
    expect(seen).not.toEqual(all);
    expect(seen.toSorted((a, b) => a - b)).toEqual(all);
    expect(new Set(shards.map(({ length }) => length <= 8 && length >= 6))).toEqual(new Set([true]));
  }
});

import { expect, test } from 'vitest';
import { packTrajectories, unpackTrajectories } from '../../training/jobs/packing.js';

test('trajectories come back whole from their two arrays', () => {
  const floats = (...values: number[]) => Float32Array.from(values);
  const plain = {
    input: floats(1, 2),
    action: floats(3),
    criticInput: floats(),
    logProbability: -0.1,
    reward: NaN,
    durationS: 0.3,
  };
  const link = { episode: 1_000_999_999, step: 2, index: 5, previous: -1, senders: [4, -1], hiddenState: floats(6, 7) };
  const trajectories = [
    { decisions: [plain, { ...plain, input: floats(8), link }], truncatedAt: floats(9) },
    { decisions: [], truncatedAt: null },
    { decisions: [{ ...plain, link: { ...link, episode: 0, hiddenState: undefined } }], truncatedAt: null },
  ];
  const packed = packTrajectories(trajectories);
  expect(packed.decisions).toBe(3);
  expect(unpackTrajectories(structuredClone(packed))).toEqual(trajectories);
});

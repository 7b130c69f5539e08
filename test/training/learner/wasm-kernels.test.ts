import '@tensorflow/tfjs-backend-cpu';
import * as tf from '@tensorflow/tfjs-core';
import { expect, test } from 'vitest';
import { Random } from '../../../src/core/random.js';
import '../../../training/learner/backend.js';

const tensorOf = (shape, random) =>
  tf.tensor(
    Array.from({ length: tf.util.sizeFromShape(shape) }, () => Math.max(0, random.normal())),
    shape,
  );

test.each([
  ['conv2d, padded', [3, 2, 2, 3], (w, random) => tf.conv2d(tensorOf([2, 5, 4, 2], random), w, 1, 'same')],
  ['conv2d, strided', [2, 3, 2, 3], (w, random) => tf.conv2d(tensorOf([2, 5, 7, 2], random), w, [2, 3], 'valid')],
  ['conv1d', [3, 2, 4], (w, random) => tf.conv1d(tensorOf([2, 6, 2], random), w, 2, 'same')],
  ['gather', [4, 2, 3], (w) => tf.gather(w, [3, 0, 3, 1])],
])("the gradient of %s on wasm is that of tfjs's plain back end", async (_, shape, layer) => {
  const gradients = [];
  for (const backend of ['cpu', 'wasm']) {
    await tf.setBackend(backend);
    const random = new Random(1);
    const loss = (w) => tf.sum(tf.square(layer(w, random)));
    gradients.push([...tf.tidy(() => tf.grad(loss)(tensorOf(shape, random))).dataSync()]);
  }
  expect(Math.max(...gradients[0])).toBeGreaterThan(1);
  expect(gradients[1]).toEqual(gradients[0].map((value) => expect.closeTo(value, 3)));
});

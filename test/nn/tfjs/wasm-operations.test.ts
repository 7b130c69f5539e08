import '@tensorflow/tfjs-backend-cpu';
import * as tf from '@tensorflow/tfjs-core';
import '@tensorflow/tfjs-layers';
import { expect, test } from 'vitest';
import { Random } from '../../../src/core/random.js';
import '../../../nn/tfjs/wasm-operations.js';

const IMAGE = [2, 5, 7, 2];
const VOLUME = [2, 5, 4, 6, 2];

const windows = ['same', 'valid'].flatMap((pad) =>
  [1, 2].flatMap((stride) =>
    [
      [
        'conv1d',
        [
          [2, 6, 2],
          [3, 2, 4],
        ],
        (x, w) => tf.conv1d(x, w, stride, pad),
      ],
      ['conv2d', [IMAGE, [3, 2, 2, 3]], (x, w) => tf.conv2d(x, w, [stride, 2 * stride - 1], pad)],
      ['conv3d', [VOLUME, [2, 3, 4, 2, 3]], (x, w) => tf.conv3d(x, w, [stride, 1, stride], pad)],
      ['depthwiseConv2d', [IMAGE, [3, 2, 2, 3]], (x, w) => tf.depthwiseConv2d(x, w, stride, pad)],
      ['maxPool', [IMAGE], (x) => tf.maxPool(x, [2, 3], stride, pad)],
      ['maxPool3d', [VOLUME], (x) => tf.maxPool3d(tf.sub(x, 1), 2, stride, pad)],
    ].map(([name, ...rest]) => [`${name}, ${pad}, stride ${stride}`, ...rest]),
  ),
);

test.each([...windows, ['gather', [[4, 2, 3]], (w) => tf.gather(w, [3, 0, 3, 1])]])(
  "%s and its gradients on wasm are those of tfjs's plain back end",
  async (_, shapes, layer) => {
    const results = [];
    for (const backend of ['cpu', 'wasm']) {
      await tf.setBackend(backend);
      const random = new Random(1);
      const operands = shapes.map((shape) => tf.rand(shape, () => random.normal()));
      const gradients = tf.grads((...given) => tf.sum(tf.square(layer(...given))))(operands);
      results.push([layer(...operands), ...gradients].flatMap((tensor) => [...tensor.dataSync()]));
    }
    const [plain, wasm] = results;
    expect(wasm).toHaveLength(plain.length);
    expect(Math.max(...plain)).toBeGreaterThan(0.1);
    expect(Math.max(...plain.map((value, i) => Math.abs(wasm[i] - value) / (1 + Math.abs(value))))).toBeLessThan(1e-3);
  },
);

// Every operation of tfjs that has a gradient, and every stock layer, each with its variants.
import * as tf from '@tensorflow/tfjs-core';
import { layers } from '@tensorflow/tfjs-layers';

const IMAGE = [2, 4, 5, 2];
const VOLUME = [1, 3, 4, 4, 2];
const ROWS = [2, 4, 3];
const BLOCK = [2, 3, 2, 4];

const positive = (x) => tf.add(tf.square(x), 1.2);
const each = (values, make) =>
  values.flatMap((value) => make(value).map(([name, ...rest]) => [`${name}, ${JSON.stringify(value)}`, ...rest]));
const WINDOWS = ['same', 'valid'].flatMap((pad) => [1, 2].map((stride) => [pad, stride]));

/** A name, the shapes of the operands, and a function of them. */
export const OPERATIONS = [
  ...'abs asinh atan ceil clone cos cosh elu erf exp expm1 floor leakyRelu logSigmoid neg onesLike relu round selu sigmoid sign sin sinh softplus square step tanh zerosLike'
    .split(' ')
    .map((name) => [name, [ROWS], (x) => tf[name](x)]),
  ...['acosh', 'log', 'log1p', 'reciprocal', 'rsqrt', 'sqrt'].map((name) => [
    name,
    [ROWS],
    (x) => tf[name](positive(x)),
  ]),
  ...['acos', 'asin', 'atanh', 'tan'].map((name) => [name, [ROWS], (x) => tf[name](tf.mul(x, 0.5))]),
  ['relu6', [ROWS], (x) => tf.relu6(tf.mul(x, 9))],
  ['clipByValue', [ROWS], (x) => tf.clipByValue(x, -0.3, 0.5)],
  ['cast', [ROWS], (x) => tf.cast(x, 'float32')],
  ['addN', [ROWS, ROWS], (a, b) => tf.addN([a, b, a])],
  ...each(
    [
      [ROWS, ROWS],
      [ROWS, [3]],
      [[4, 1], ROWS],
      [
        [2, 1, 3],
        [4, 1],
      ],
      [[], ROWS],
      [ROWS, []],
    ],
    (shapes) => [
      ...['add', 'sub', 'mul', 'maximum', 'minimum', 'squaredDifference'].map((name) => [name, shapes, tf[name]]),
      ...['div', 'divNoNan', 'atan2'].map((name) => [name, shapes, (a, b) => tf[name](a, positive(b))]),
      ...['mod', 'floorDiv'].map((name) => [name, shapes, (a, b) => tf[name](tf.mul(a, 2), positive(b))]),
      ['pow', shapes, (a, b) => tf.pow(positive(a), b)],
      ['prelu', shapes, (a, b) => tf.prelu(tf.add(a, tf.zerosLike(b)), b)],
      ['where', shapes, (a, b) => tf.where(tf.greater(a, b), a, tf.mul(b, 2))],
    ],
  ),
  ...each([null, 0, 1, -1, [0, 2], [3, 1]], (axis) =>
    each([false, true], (keep) => [
      ...['sum', 'mean', 'max', 'min', 'logSumExp'].map((name) => [name, [BLOCK], (x) => tf[name](x, axis, keep)]),
      ['prod', [BLOCK], (x) => tf.prod(tf.add(tf.mul(x, 0.3), 1), axis, keep)],
      ['moments', [BLOCK], (x) => tf.moments(x, axis, keep).variance],
    ]),
  ),
  ...['max', 'min'].map((name) => [`${name} of equal numbers`, [[2, 1]], (x) => tf[name](tf.tile(x, [1, 3]), 1)]),
  ...each([0, 1, 2, 3, -1], (axis) => [
    ...each(
      [
        [false, false],
        [true, false],
        [false, true],
        [true, true],
      ],
      (flags) => [['cumsum', [BLOCK], (x) => tf.cumsum(x, axis, ...flags)]],
    ),
    ['concat', [BLOCK, BLOCK], (a, b) => tf.concat([a, b, a], axis)],
    ['stack', [BLOCK, BLOCK], (a, b) => tf.stack([a, b], axis)],
    ['unstack', [BLOCK], (x) => tf.addN(tf.unstack(x, axis).map((part, i) => tf.mul(part, i + 1)))],
    ['unstack, with a part unused', [BLOCK], (x) => tf.unstack(x, axis)[1]],
    ['split', [BLOCK], (x) => tf.concat(tf.split(x, [1, -1], axis).toReversed(), axis)],
    ['split, with a part unused', [BLOCK], (x) => tf.split(x, [1, -1], axis)[1]],
    ['reverse', [BLOCK], (x) => tf.reverse(x, axis)],
    ['expandDims', [BLOCK], (x) => tf.expandDims(x, axis)],
    ['gather', [BLOCK], (x) => tf.gather(x, [1, 0, 1], axis)],
    [
      'gather by a matrix',
      [BLOCK],
      (x) =>
        tf.gather(
          x,
          [
            [1, 0, 1],
            [0, 0, 1],
          ],
          axis,
        ),
    ],
    ['norm', [BLOCK], (x) => tf.norm(positive(x), 2, axis)],
  ]),
  ...each([1, 2], (axis) => [
    [
      'gather in batches',
      [ROWS],
      (x) =>
        tf.gather(
          x,
          [
            [1, 0, 1],
            [2, 2, 0],
          ],
          axis,
          1,
        ),
    ],
  ]),
  ['softmax', [ROWS], (x) => tf.softmax(x)],
  ['logSoftmax', [ROWS], (x) => tf.logSoftmax(x)],
  ['transpose', [BLOCK], (x) => tf.transpose(x, [2, 0, 3, 1])],
  ['transpose, reversed', [BLOCK], (x) => tf.transpose(x)],
  ['slice', [BLOCK], (x) => tf.slice(x, [0, 1, 0, 1], [-1, 2, 1, 2])],
  ['broadcastTo', [[4, 1]], (x) => tf.broadcastTo(x, ROWS)],
  ...each([[3], [2, 3], ROWS, BLOCK, VOLUME], (shape) => [
    [
      'tile',
      [shape],
      (x) =>
        tf.tile(
          x,
          shape.map((_, i) => 2 - (i % 2)),
        ),
    ],
    [
      'pad',
      [shape],
      (x) =>
        tf.pad(
          x,
          shape.map((_, i) => [i % 2, 1]),
          0.5,
        ),
    ],
    ...each(['reflect', 'symmetric'], (mode) => [
      [
        'mirrorPad',
        [shape],
        (x) =>
          tf.mirrorPad(
            x,
            shape.map((n) => [Math.min(2, n - 1), Math.min(1, n - 1)]),
            mode,
          ),
      ],
    ]),
  ]),
  ['unsortedSegmentSum', [[4, 3]], (x) => tf.unsortedSegmentSum(x, [2, 0, 2, 1], 4)],
  ['unsortedSegmentSum, with a row dropped', [[4, 3]], (x) => tf.unsortedSegmentSum(x, [2, -1, 2, 0], 3)],
  [
    'spaceToBatchND',
    [IMAGE],
    (x) =>
      tf.spaceToBatchND(
        x,
        [2, 3],
        [
          [0, 0],
          [1, 0],
        ],
      ),
  ],
  [
    'batchToSpaceND',
    [[4, 2, 3, 1]],
    (x) =>
      tf.batchToSpaceND(
        x,
        [2, 2],
        [
          [0, 1],
          [1, 0],
        ],
      ),
  ],
  ...each(
    [
      [false, false],
      [true, false],
      [false, true],
      [true, true],
    ],
    ([transposeA, transposeB]) =>
      each(
        [
          [[], []],
          [[2], [2]],
          [[2], []],
          [[1], [2]],
          [
            [2, 1],
            [1, 3],
          ],
        ],
        ([first, second]) => {
          const shapes = [
            [...first, ...(transposeA ? [3, 2] : [2, 3])],
            [...second, ...(transposeB ? [4, 3] : [3, 4])],
            [4],
          ];
          return [
            ['matMul', shapes.slice(0, 2), (a, b) => tf.matMul(a, b, transposeA, transposeB)],
            ['fused.matMul', shapes, (a, b, bias) => tf.fused.matMul({ a, b, bias, transposeA, transposeB })],
          ];
        },
      ),
  ),
  ...each(['linear', 'relu', 'relu6', 'elu', 'sigmoid', 'leakyrelu'], (activation) => {
    const common = { activation, leakyreluAlpha: 0.2, strides: 1, pad: 'same' };
    return [
      ['fused.matMul', [[2, 3], [3, 4], [4]], (a, b, bias) => tf.fused.matMul({ a, b, bias, ...common })],
      [
        'fused.conv2d',
        [IMAGE, [1, 2, 2, 1], [1]],
        (x, filter, bias) => tf.fused.conv2d({ x, filter, bias, ...common }),
      ],
      [
        'fused.depthwiseConv2d',
        [IMAGE, [1, 2, 2, 1], [2]],
        (x, filter, bias) => tf.fused.depthwiseConv2d({ x, filter, bias, ...common }),
      ],
    ];
  }),
  ...each([[3], [4, 3], ROWS], (shape) => [
    [
      'batchNorm',
      [ROWS, shape, shape, shape, shape],
      (x, mean, variance, offset, scale) => tf.batchNorm(x, mean, positive(variance), offset, scale),
    ],
  ]),
  ['localResponseNormalization', [BLOCK], (x) => tf.localResponseNormalization(x, 1, 1.5, 0.7, 0.6)],
  ...each(WINDOWS, ([pad, stride]) => [
    ['conv1d', [ROWS, [3, 3, 2]], (x, w) => tf.conv1d(x, w, stride, pad)],
    ['conv2d', [IMAGE, [3, 2, 2, 3]], (x, w) => tf.conv2d(x, w, [stride, 2 * stride - 1], pad)],
    ['conv3d', [VOLUME, [2, 3, 2, 2, 3]], (x, w) => tf.conv3d(x, w, [stride, 1, stride], pad)],
    ['depthwiseConv2d', [IMAGE, [3, 2, 2, 3]], (x, w) => tf.depthwiseConv2d(x, w, stride, pad)],
    ['separableConv2d', [IMAGE, [3, 2, 2, 2], [1, 1, 4, 3]], (x, w, v) => tf.separableConv2d(x, w, v, stride, pad)],
    ['dilation2d', [IMAGE, [3, 2, 2]], (x, w) => tf.dilation2d(x, w, stride, pad)],
    ...each([2, 3], (size) => [
      ...['maxPool', 'avgPool'].map((name) => [name, [IMAGE], (x) => tf[name](x, [size, 3], stride, pad)]),
      ...['maxPool3d', 'avgPool3d'].map((name) => [name, [VOLUME], (x) => tf[name](x, [size, 2, 3], stride, pad)]),
    ]),
  ]),
  ['conv2d, padded by 1', [IMAGE, [3, 3, 2, 3]], (x, w) => tf.conv2d(x, w, 2, 1)],
  ...['maxPool', 'avgPool'].map((name) => [`${name}, padded by 1`, [IMAGE], (x) => tf[name](x, 3, 2, 1)]),
  ...each(['same', 'valid'], (pad) => [
    ['dilated conv2d', [IMAGE, [2, 2, 2, 3]], (x, w) => tf.conv2d(x, w, 1, pad, 'NHWC', 2)],
    ['dilated depthwiseConv2d', [IMAGE, [2, 2, 2, 3]], (x, w) => tf.depthwiseConv2d(x, w, 1, pad, 'NHWC', 2)],
    ...['avg', 'max'].map((type) => [`dilated ${type} pool`, [IMAGE], (x) => tf.pool(x, 2, type, pad, 2)]),
  ]),
  ...each(
    [
      [false, false],
      [true, false],
      [false, true],
    ],
    (flags) =>
      each(
        [
          [7, 8],
          [3, 2],
        ],
        (size) =>
          ['resizeBilinear', 'resizeNearestNeighbor'].map((name) => [
            name,
            [IMAGE],
            (x) => tf.image[name](x, size, ...flags),
          ]),
      ),
  ),
];

const recurrent = ['simpleRNN', 'gru', 'lstm'];

/** A name, the shapes of the inputs, and what makes the layer. */
export const LAYERS = [
  ...each(
    'elu gelu gelu_new hardSigmoid linear mish relu relu6 selu sigmoid softmax logSoftmax softplus softsign swish tanh'.split(
      ' ',
    ),
    (activation) => [
      ['dense', [ROWS], { units: 2, activation }],
      ['conv2d', [[1, 3, 3, 2]], { filters: 2, kernelSize: 2, activation }],
    ],
  ),
  ...each(WINDOWS, ([padding, strides]) =>
    each(['channelsLast', 'channelsFirst'], (dataFormat) => {
      const window = { padding, strides, dataFormat, kernelSize: 2, poolSize: 2, filters: 2 };
      return [
        ...['conv1d', 'averagePooling1d', 'maxPooling1d'].map((name) => [name, [ROWS], window]),
        ...['conv2d', 'conv2dTranspose', 'depthwiseConv2d', 'separableConv2d', 'averagePooling2d', 'maxPooling2d'].map(
          (name) => [name, [[1, 3, 4, 2]], window],
        ),
        ...['conv3d', 'conv3dTranspose', 'averagePooling3d', 'maxPooling3d'].map((name) => [
          name,
          [[1, 3, 2, 3, 2]],
          window,
        ]),
      ];
    }),
  ),
  ...each([{}, { returnSequences: true, goBackwards: true }, { implementation: 2 }], (args) =>
    recurrent.map((name) => [name, [[1, 3, 2]], { units: 2, ...args }]),
  ),
  ...['add', 'average', 'concatenate', 'maximum', 'minimum', 'multiply'].map((name) => [name, [ROWS, ROWS], {}]),
  ...each([{ axes: 1 }, { axes: 2 }, { axes: -1, normalize: true }], (args) => [['dot', [ROWS, ROWS], args]]),
  ...each([-1, 1, [1, 2]], (axis) => [['layerNormalization', [ROWS], { axis }]]),
  ...each([-1, 1], (axis) => [
    ['batchNormalization', [ROWS], { axis }],
    ['softmax', [ROWS], { axis }],
  ]),
  ...[
    'elu',
    'flatten',
    'globalAveragePooling1d',
    'globalMaxPooling1d',
    'leakyReLU',
    'masking',
    'prelu',
    'thresholdedReLU',
  ].map((name) => [name, [ROWS], {}]),
  ...['globalAveragePooling2d', 'globalMaxPooling2d', 'upSampling2d', 'zeroPadding2d'].map((name) => [
    name,
    [IMAGE],
    {},
  ]),
  ['upSampling2d, bilinear', [IMAGE], { interpolation: 'bilinear' }],
  ...each([[1], [2]], (sharedAxes) => [['prelu', [ROWS], { sharedAxes }]]),
  ['convLstm2d', [[1, 2, 3, 3, 2]], { filters: 1, kernelSize: 2, padding: 'same' }],
  ['reLU', [ROWS], { maxValue: 0.5 }],
  [
    'cropping2D',
    [IMAGE],
    {
      cropping: [
        [1, 0],
        [1, 2],
      ],
    },
  ],
  ['centerCrop', [IMAGE], { height: 2, width: 3 }],
  ['resizing', [IMAGE], { height: 3, width: 7 }],
  ['rescaling', [ROWS], { scale: 2, offset: 1 }],
  ['permute', [ROWS], { dims: [2, 1] }],
  ['reshape', [ROWS], { targetShape: [12] }],
  ['repeatVector', [[2, 3]], { n: 2 }],
]
  .map(([name, shapes, args]) => [name, shapes, () => layers[name.split(',')[0]](args)])
  .concat([
    ['bidirectional', [[1, 3, 2]], () => layers.bidirectional({ layer: layers.gru({ units: 2 }) })],
    ['timeDistributed', [ROWS], () => layers.timeDistributed({ layer: layers.dense({ units: 2 }) })],
  ]);

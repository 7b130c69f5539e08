// The kernels of common layers that tfjs's wasm back end lacks, or gets wrong in silence. In 4.22 its gradients of
// `conv3d` are wrong, its max pooling (in 3D, and the gradient in 2D) misses negative maxima, and the gradient of its
// average pooling counts the padding.
import {
  backend_util,
  getKernel,
  registerKernel,
  unregisterKernel,
  util,
  type KernelConfig,
  type TensorInfo,
  type UnsortedSegmentSumAttrs,
} from '@tensorflow/tfjs-core';
import '@tensorflow/tfjs-backend-wasm';
import type { BackendWasm } from '@tensorflow/tfjs-backend-wasm';
import './gradients.js';

type Shape4 = [number, number, number, number];
type Shape5 = [...Shape4, number];

type Operands = Record<string, { readonly shape: number[]; readonly values: ArrayLike<number> }>;

interface Result {
  readonly shape: number[];
  readonly values: Float32Array;
}

/** What the kernels of convolutions and pools are given, in two dimensions or three. */
interface WindowAttributes {
  readonly strides: number | number[];
  readonly pad: 'same' | 'valid' | number;
  readonly dimRoundingMode?: 'floor' | 'round' | 'ceil';
  readonly dataFormat?: string;
  readonly dilations?: number | number[];
  readonly filterShape: number[];
  readonly inputShape: number[];
  readonly filterSize: number | number[];
}

/** The way in which a filter slides over an input. An image is a volume of depth 1. */
type Windows = Omit<backend_util.Conv3DInfo, 'inShape' | 'outShape' | 'filterShape' | 'padInfo'> & {
  readonly padInfo: { front: number; top: number; left: number };
  readonly outShape: number[];
};

const zeros = (shape: number[]): Result => ({ shape, values: new Float32Array(util.sizeFromShape(shape)) });

function windowsOf(inputShape: number[], filterShape: number[], attributes: WindowAttributes): Windows {
  const { pad, dimRoundingMode: rounding, dataFormat = 'NHWC', dilations = 1 } = attributes;
  if (!dataFormat.endsWith('C')) throw new Error('On wasm, a convolution or a pool needs its channels last.');
  if ([dilations].flat().some((each) => each !== 1)) throw new Error('A dilated convolution has no gradient.');
  const strides = attributes.strides as number;
  if (inputShape.length === 5) {
    const [input, filter] = [inputShape, filterShape] as Shape5[];
    return backend_util.computeConv3DInfo(input, filter, strides, 1, pad, false, 'channelsLast', rounding);
  }
  const flat = backend_util.computeConv2DInfo(inputShape as Shape4, filterShape as Shape4, strides, 1, pad, rounding);
  const depths = { inDepth: 1, outDepth: 1, strideDepth: 1, dilationDepth: 1, filterDepth: 1, effectiveFilterDepth: 1 };
  return { ...flat, ...depths, padInfo: { ...flat.padInfo, front: 0 } };
}

/** Visits each cell of the input under each window, with the window's index and the cell's place in the filter. */
function forEachTap(windows: Windows, visit: (cell: number, window: number, tap: number) => void): void {
  const { inDepth, inHeight, inWidth, outDepth, outHeight, outWidth, padInfo } = windows;
  const { filterDepth, filterHeight, filterWidth } = windows;
  const perVolume = outDepth * outHeight * outWidth;
  for (let window = 0; window < windows.batchSize * perVolume; window++) {
    const volume = Math.floor(window / perVolume);
    const front = (Math.floor(window / (outHeight * outWidth)) % outDepth) * windows.strideDepth - padInfo.front;
    const top = (Math.floor(window / outWidth) % outHeight) * windows.strideHeight - padInfo.top;
    const left = (window % outWidth) * windows.strideWidth - padInfo.left;
    for (let plane = Math.max(0, -front); plane < Math.min(filterDepth, inDepth - front); plane++) {
      for (let row = Math.max(0, -top); row < Math.min(filterHeight, inHeight - top); row++) {
        const line = ((volume * inDepth + front + plane) * inHeight + top + row) * inWidth + left;
        for (let column = Math.max(0, -left); column < Math.min(filterWidth, inWidth - left); column++) {
          visit(line + column, window, (plane * filterHeight + row) * filterWidth + column);
        }
      }
    }
  }
}

/**
 * Visits each input number under each window, with the start of the `width` outputs that it feeds and of their weights.
 * In a depthwise convolution each channel has outputs of its own.
 */
function forEachProduct(
  inputShape: number[],
  filterShape: number[],
  attributes: WindowAttributes,
  depthwise: boolean,
  visit: (input: number, outputs: number, weights: number, width: number) => void,
): void {
  const [channels, width] = filterShape.slice(-2);
  forEachTap(windowsOf(inputShape, filterShape, attributes), (cell, window, tap) => {
    for (let channel = 0; channel < channels; channel++) {
      const outputs = (depthwise ? window * channels + channel : window) * width;
      visit(cell * channels + channel, outputs, (tap * channels + channel) * width, width);
    }
  });
}

/** It skips the zeros of the input, which are most of a crop of voxels. */
function filterGradient({ x, dy }: Operands, attributes: WindowAttributes, depthwise = false): Result {
  const { shape, values } = zeros(attributes.filterShape);
  forEachProduct(x.shape, shape, attributes, depthwise, (input, outputs, weights, width) => {
    const factor = x.values[input];
    for (let i = 0; factor !== 0 && i < width; i++) values[weights + i] += factor * dy.values[outputs + i];
  });
  return { shape, values };
}

function inputGradient({ filter, dy }: Operands, attributes: WindowAttributes, depthwise = false): Result {
  const { shape, values } = zeros(attributes.inputShape);
  forEachProduct(shape, filter.shape, attributes, depthwise, (input, outputs, weights, width) => {
    let sum = 0;
    for (let i = 0; i < width; i++) sum += filter.values[weights + i] * dy.values[outputs + i];
    values[input] += sum;
  });
  return { shape, values };
}

function poolWindows(shape: number[], attributes: WindowAttributes): Windows {
  const { filterSize } = attributes;
  const channels = shape[shape.length - 1];
  const extents = Array.isArray(filterSize) ? filterSize : shape.slice(2).fill(filterSize);
  return windowsOf(shape, [...extents, channels, channels], attributes);
}

/** A window averages only the cells that lie within the input. */
function averagePoolGradient({ input, dy }: Operands, attributes: WindowAttributes): Result {
  const { shape, values } = zeros(input.shape);
  const windows = poolWindows(shape, attributes);
  const channels = windows.inChannels;
  const cells = new Int32Array(dy.values.length / channels);
  forEachTap(windows, (_, window) => cells[window]++);
  forEachTap(windows, (cell, window) => {
    for (let i = 0; i < channels; i++) values[cell * channels + i] += dy.values[window * channels + i] / cells[window];
  });
  return { shape, values };
}

/** For each number of a max pool's output, the index of the input's number that it is. */
function maxima({ shape, values }: Operands[string], attributes: WindowAttributes): [number[], Int32Array] {
  const windows = poolWindows(shape, attributes);
  const channels = windows.inChannels;
  const indices = new Int32Array(util.sizeFromShape(windows.outShape)).fill(-1);
  forEachTap(windows, (cell, window) => {
    for (let from = cell * channels, to = window * channels; from < (cell + 1) * channels; from++, to++) {
      if (indices[to] < 0 || values[from] > values[indices[to]]) indices[to] = from;
    }
  });
  return [windows.outShape, indices];
}

function maxPool({ x }: Operands, attributes: WindowAttributes): Result {
  const [shape, indices] = maxima(x, attributes);
  return { shape, values: Float32Array.from(indices, (index) => x.values[index]) };
}

/** Sums the rows of `width` numbers into a result of this shape, each at the row that `rowOf` gives. */
function scattered(rows: ArrayLike<number>, width: number, shape: number[], rowOf: (row: number) => number): Result {
  const { values } = zeros(shape);
  for (let row = 0; row * width < rows.length; row++) {
    for (let i = 0, at = rowOf(row) * width; i < width; i++) values[at + i] += rows[row * width + i];
  }
  return { shape, values };
}

function maxPoolGradient({ input, dy }: Operands, attributes: WindowAttributes): Result {
  const [, indices] = maxima(input, attributes);
  return scattered(dy.values, 1, input.shape, (index) => indices[index]);
}

/** For `gather`, and so for embeddings. */
function segmentSums({ x, segmentIds }: Operands, { numSegments }: UnsortedSegmentSumAttrs): Result {
  const rowShape = x.shape.slice(1);
  return scattered(x.values, util.sizeFromShape(rowShape), [numSegments, ...rowShape], (row) => segmentIds.values[row]);
}

const KERNELS: Record<string, (operands: Operands, attributes: never) => Result> = {
  AvgPool3DGrad: averagePoolGradient,
  AvgPoolGrad: averagePoolGradient,
  Conv2DBackpropFilter: filterGradient,
  Conv3DBackpropFilterV2: filterGradient,
  Conv3DBackpropInputV2: inputGradient,
  DepthwiseConv2dNativeBackpropFilter: (operands, attributes) => filterGradient(operands, attributes, true),
  DepthwiseConv2dNativeBackpropInput: (operands, attributes) => inputGradient(operands, attributes, true),
  MaxPool3D: maxPool,
  MaxPool3DGrad: maxPoolGradient,
  MaxPoolGrad: maxPoolGradient,
  UnsortedSegmentSum: segmentSums,
};

for (const [kernelName, compute] of Object.entries(KERNELS)) {
  if (getKernel(kernelName, 'wasm')) unregisterKernel(kernelName, 'wasm');
  registerKernel({
    kernelName,
    backendName: 'wasm',
    kernelFunc({ inputs, attrs, backend }) {
      const wasm = backend as BackendWasm;
      const operands = Object.entries(inputs as Record<string, TensorInfo>).map(([name, { shape, dataId }]) => [
        name,
        { shape, values: wasm.readSync(dataId) },
      ]);
      const { shape, values } = compute(Object.fromEntries(operands) as Operands, attrs as never);
      return wasm.makeOutput(shape, 'float32', undefined, values);
    },
  });
}

// Given a negative axis, these two write outside their output.
for (const kernelName of ['Cumprod', 'Cumsum']) {
  const stock: KernelConfig = getKernel(kernelName, 'wasm');
  unregisterKernel(kernelName, 'wasm');
  registerKernel({
    ...stock,
    kernelFunc({ inputs, attrs, backend }) {
      const [axis] = util.parseAxisParam(attrs?.axis as number, (inputs.x as TensorInfo).shape);
      return stock.kernelFunc({ inputs, attrs: { ...attrs, axis }, backend });
    },
  });
}

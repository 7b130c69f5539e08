// The kernels that the gradients of common layers need, and that tfjs's wasm back end lacks.
import {
  backend_util,
  Conv2DBackpropFilter,
  getKernel,
  registerKernel,
  UnsortedSegmentSum,
  util,
  type Conv2DBackpropFilterAttrs,
  type TensorInfo,
  type UnsortedSegmentSumAttrs,
} from '@tensorflow/tfjs-core';
import type { BackendWasm } from '@tensorflow/tfjs-backend-wasm';

type Shape4 = [number, number, number, number];

interface Operand {
  readonly shape: number[];
  readonly values: ArrayLike<number>;
}

interface Result {
  readonly shape: number[];
  readonly values: Float32Array;
}

/** For `conv2d` and `conv1d`. It skips the zeros of the input, which is most of a crop of voxels. */
function filterGradient({ x, dy }: Record<string, Operand>, attributes: Conv2DBackpropFilterAttrs): Result {
  const { filterShape, strides, pad, dataFormat, dimRoundingMode } = attributes;
  if (dataFormat !== 'NHWC') throw new Error('On wasm, a convolution learns only with its channels last.');
  const conv = backend_util.computeConv2DInfo(x.shape as Shape4, filterShape, strides, 1, pad, dimRoundingMode);
  const { inHeight, inWidth, inChannels, outHeight, outWidth, outChannels, filterHeight, filterWidth } = conv;
  const values = new Float32Array(util.sizeFromShape(filterShape));
  for (let out = 0; out < conv.batchSize * outHeight * outWidth; out++) {
    const image = Math.floor(out / (outHeight * outWidth));
    const top = (Math.floor(out / outWidth) % outHeight) * conv.strideHeight - conv.padInfo.top;
    const left = (out % outWidth) * conv.strideWidth - conv.padInfo.left;
    for (let row = Math.max(0, -top); row < Math.min(filterHeight, inHeight - top); row++) {
      for (let column = Math.max(0, -left); column < Math.min(filterWidth, inWidth - left); column++) {
        const pixel = ((image * inHeight + top + row) * inWidth + left + column) * inChannels;
        for (let channel = 0; channel < inChannels; channel++) {
          const factor = x.values[pixel + channel];
          const at = ((row * filterWidth + column) * inChannels + channel) * outChannels;
          for (let i = 0; factor !== 0 && i < outChannels; i++)
            values[at + i] += factor * dy.values[out * outChannels + i];
        }
      }
    }
  }
  return { shape: filterShape, values };
}

/** For `gather`, and so for embeddings. */
function segmentSums({ x, segmentIds }: Record<string, Operand>, { numSegments }: UnsortedSegmentSumAttrs): Result {
  const rowShape = x.shape.slice(1);
  const width = util.sizeFromShape(rowShape);
  const values = new Float32Array(numSegments * width);
  for (let row = 0; row < segmentIds.values.length; row++) {
    for (let i = 0; i < width; i++) values[segmentIds.values[row] * width + i] += x.values[row * width + i];
  }
  return { shape: [numSegments, ...rowShape], values };
}

function register<Attributes>(
  kernelName: string,
  compute: (operands: Record<string, Operand>, attributes: Attributes) => Result,
): void {
  if (getKernel(kernelName, 'wasm')) return;
  registerKernel({
    kernelName,
    backendName: 'wasm',
    kernelFunc({ inputs, attrs, backend }) {
      const wasm = backend as BackendWasm;
      const operands = Object.entries(inputs as Record<string, TensorInfo>).map(([name, { shape, dataId }]) => [
        name,
        { shape, values: wasm.readSync(dataId) },
      ]);
      const { shape, values } = compute(Object.fromEntries(operands) as Record<string, Operand>, attrs as Attributes);
      return wasm.makeOutput(shape, 'float32', undefined, values);
    },
  });
}

register(Conv2DBackpropFilter, filterGradient);
register(UnsortedSegmentSum, segmentSums);

// Gradients that tfjs 4.22 has wrong on every back end.
import * as tf from '@tensorflow/tfjs-core';
// In Node it is this package, and not the core, that registers the stock gradients.
import '@tensorflow/tfjs-layers';

type Gradient<Attributes> = (dy: tf.Tensor, saved: tf.Tensor[], attributes: Attributes) => tf.Tensor;

/** Equal extremes share the gradient, as in TensorFlow. They are the rule where empty voxels or rows are pooled. */
function extremeGradient(dy: tf.Tensor, [x, y]: tf.Tensor[], axis: number | number[]): tf.Tensor {
  const axes = tf.util.parseAxisParam(axis, x.shape);
  const kept = tf.backend_util.expandShapeToKeepDim(
    tf.backend_util.computeOutAndReduceShapes(x.shape, axes)[0],
    axes.toSorted(),
  );
  const chosen = tf.cast(tf.equal(x, tf.reshape(y, kept)), 'float32');
  return tf.mul(chosen, tf.div(tf.reshape(dy, kept), tf.sum(chosen, axes, true)));
}

/** Folds each margin back onto the numbers that it mirrors. */
const mirrorPadGradient: Gradient<tf.MirrorPadAttrs> = (dy, _, { paddings, mode }) =>
  paddings.reduce((padded, [before, after], axis) => {
    const size = padded.shape[axis] - before - after;
    const edge = mode === 'reflect' ? 1 : 0;
    const part = (start: number, length: number): tf.Tensor =>
      tf.slice(
        padded,
        padded.shape.map((_, i) => (i === axis ? start : 0)),
        padded.shape.with(axis, length),
      );
    const folded = (start: number, length: number, at: number): tf.Tensor =>
      tf.pad(
        tf.reverse(part(start, length), axis),
        paddings.map((_, i) => (i === axis ? [at, size - at - length] : [0, 0])),
      );
    const parts = [part(before, size)];
    if (before > 0) parts.push(folded(0, before, edge));
    if (after > 0) parts.push(folded(before + size, after, size - edge - after));
    return tf.addN(parts);
  }, dy);

/** By the first operand, `x`. */
const GRADIENTS: Record<string, Gradient<never>> = {
  Cumsum: (dy, _, { axis, exclusive, reverse }: tf.CumsumAttrs) => tf.cumsum(dy, axis, exclusive, !reverse),
  Max: (dy, saved, { reductionIndices }: tf.MaxAttrs) => extremeGradient(dy, saved, reductionIndices),
  Min: (dy, saved, { axis }: tf.MinAttrs) => extremeGradient(dy, saved, axis),
  MirrorPad: mirrorPadGradient,
};

for (const [kernelName, gradient] of Object.entries(GRADIENTS)) {
  tf.registerGradient({
    ...tf.getGradient(kernelName),
    gradFunc: (dy, saved, attributes) => ({ x: () => gradient(dy as tf.Tensor, saved, attributes as never) }),
  });
}

tf.registerGradient({
  ...tf.getGradient('FloorDiv'),
  gradFunc: (_, [a, b]) => ({ a: () => tf.zerosLike(a), b: () => tf.zerosLike(b) }),
});

import * as tf from '@tensorflow/tfjs-core';

type Method = (this: tf.Tensor, ...rest: never[]) => unknown;

/** The methods that are no operation of the same name with the tensor as its first argument. */
const IRREGULAR: Record<string, (x: tf.Tensor, ...rest: never[]) => unknown> = {
  concat: (x, others: tf.Tensor[], axis: number) => tf.concat([x, others].flat(), axis),
  stack: (x, others: tf.Tensor[], axis: number) => tf.stack([x, others].flat(), axis),
  where: (x, condition: tf.Tensor, other: tf.Tensor) => tf.where(condition, x, other),
  flatten: (x) => tf.reshape(x, [-1]),
  as1D: (x) => tf.reshape(x, [-1]),
  asScalar: (x) => tf.reshape(x, []),
  reshapeAs: (x, other: tf.Tensor) => tf.reshape(x, other.shape),
  asType: (x, dtype: tf.DataType) => tf.cast(x, dtype),
  toFloat: (x) => tf.cast(x, 'float32'),
  toInt: (x) => tf.cast(x, 'int32'),
  toBool: (x) => tf.cast(x, 'bool'),
  ...Object.fromEntries(
    [2, 3, 4, 5].map((rank) => [`as${rank}D`, (x: tf.Tensor, ...shape: number[]) => tf.reshape(x, shape)]),
  ),
};

/**
 * Lets operations be chained, as in `x.mul(y).relu()`. Users' layers are written so, and so is the initializer of tfjs's
 * recurrent layers, but only the large package `@tensorflow/tfjs` provides it in Node.
 */
export function chainOperations(): void {
  const methods = tf.Tensor.prototype as unknown as Record<string, Method | undefined>;
  const regular = Object.entries(tf).filter(
    ([, value]) => typeof value === 'function' && value.name.endsWith(tf.OP_SCOPE_SUFFIX),
  );
  const operations = { ...Object.fromEntries(regular), ...IRREGULAR } as typeof IRREGULAR;
  for (const [name, operation] of Object.entries(operations)) {
    if (name in methods) continue;
    methods[name] = function (...rest) {
      return operation(this, ...rest);
    };
  }
}

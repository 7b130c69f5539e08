// What a user's module gets as `@tensorflow/tfjs`, unless that large package is installed beside it.
import './wasm-kernels.js';

export * from '@tensorflow/tfjs-core';
export * from '@tensorflow/tfjs-layers';

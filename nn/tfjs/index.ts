// What a user's module gets as `@tensorflow/tfjs`, unless that large package is installed beside it.
import './wasm-operations.js';

export * from '@tensorflow/tfjs-core';
export * from '@tensorflow/tfjs-layers';

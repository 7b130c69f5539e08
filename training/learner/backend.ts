import { createRequire } from 'node:module';
import util from 'node:util';
import '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';
// In Node it is this package, and not the core, that registers the gradients.
import '@tensorflow/tfjs-layers';
import '../../nn/tfjs/wasm-operations.js';
import { InputError, messageOf } from '../../src/core/errors.js';
import type { BackendRequest } from '../option-values.js';

const NATIVE_PACKAGE = '@tensorflow/tfjs-node';

export interface Backend {
  readonly name: 'native' | 'wasm';
  /** A sentence for the log. */
  readonly note: string;
}

/** Makes a back end the one that tfjs uses in this thread. */
export async function chooseBackend(request: BackendRequest): Promise<Backend> {
  let note = 'Learning on the wasm back end.';
  if (request !== 'wasm') {
    try {
      loadNative();
      await activate('tensorflow');
      return { name: 'native', note: `Learning on the native back end, ${NATIVE_PACKAGE}.` };
    } catch (error) {
      const cause = messageOf(error).split('\n')[0].trim();
      const reason =
        cause === `Cannot find module '${NATIVE_PACKAGE}'`
          ? `the optional ${NATIVE_PACKAGE} is not installed`
          : `${NATIVE_PACKAGE} did not load (${cause})`;
      if (request === 'native') {
        throw new InputError(`backend: ${reason}. Install it with npm, or choose wasm.`, { cause: error });
      }
      note = `Learning on the wasm back end, since ${reason}.`;
    }
  }
  await activate('wasm');
  return { name: 'wasm', note };
}

async function activate(name: string): Promise<void> {
  if (tf.engine().backendName === name && tf.findBackend(name)) return;
  if (!(await tf.setBackend(name))) throw new Error(`The ${name} back end of tfjs did not start.`);
}

function loadNative(): void {
  const require = createRequire(import.meta.url);
  require.resolve(NATIVE_PACKAGE);
  // tfjs-node 4.22 calls these two, which Node has dropped or deprecated since version 23.
  Object.assign(util, {
    isNullOrUndefined: (value: unknown) => value === null || value === undefined,
    isArray: Array.isArray,
  });
  require(NATIVE_PACKAGE);
}

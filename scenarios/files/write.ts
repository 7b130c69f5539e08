import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { InputError, messageOf } from '../../src/core/errors.js';

/** Writes a whole file or nothing, and makes its folder if need be. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    const data =
      typeof content === 'string' ? content : Buffer.from(content.buffer, content.byteOffset, content.length);
    writeFileAtomic.sync(path, data);
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${messageOf(error)}`, { cause: error });
  }
}

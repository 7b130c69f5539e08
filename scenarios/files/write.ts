import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { InputError, messageOf } from '../../src/core/errors.js';

/** Writes a whole file or nothing, and makes its folder if need be. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    const data =
      typeof content === 'string' ? content : Buffer.from(content.buffer, content.byteOffset, content.length);
    // Renaming a new file over a device or a pipe, such as /dev/stdout, would replace it rather than write to it.
    if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) writeFileSync(path, data);
    else writeFileAtomic.sync(path, data);
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${messageOf(error)}`, { cause: error });
  }
}

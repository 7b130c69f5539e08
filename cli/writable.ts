import { accessSync, constants, existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError, messageOf } from '../src/core/errors.js';

/** Finds out before a long run, rather than after it, that its output has nowhere to go. */
export function checkWritable(path: string): void {
  try {
    if (path === '' || (existsSync(path) && statSync(path).isDirectory()))
      throw new Error('name a file, not a folder.');
    mkdirSync(dirname(path), { recursive: true });
    accessSync(dirname(path), constants.W_OK);
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${messageOf(error)}`, { cause: error });
  }
}

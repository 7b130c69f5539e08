import { resolve } from 'node:path';
import { packagePath } from '../../src/core/package.js';

/**
 * A path in the folder of official data: the one that `CARIC_GYM_DATA` names, or else `../shared`. A relative folder is
 * taken from the checkout's root. The data is GPL, so it is never in the checkout.
 */
export function dataPath(...segments: string[]): string {
  return resolve(packagePath(), process.env.CARIC_GYM_DATA || '../shared', ...segments);
}

/** What to tell someone who lacks the data. */
export const DATA_HINT = 'set CARIC_GYM_DATA to its folder, as CONTRIBUTING.md describes';

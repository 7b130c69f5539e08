import { existsSync } from 'node:fs';
import { describe, test } from 'vitest';
import { DATA_HINT, dataPath } from '../../bench/support/data.js';

/** A path in the folder of official data. */
export const sharedPath = dataPath;

/** A suite that needs something from outside. Without it the suite says that it was skipped, and in CI it fails. */
export function describeWith(need: string, present: boolean, name: string, suite: () => void) {
  if (present) {
    describe(name, suite);
  } else if (process.env.CARIC_GYM_NO_SKIP) {
    test(name, () => {
      throw new Error(`This suite needs ${need}, and CI may not skip it.`);
    });
  } else {
    console.warn(`Skipped "${name}": it needs ${need}.`);
    test.skip(name, () => {});
  }
}

export const describeShared = (name: string, suite: () => void) =>
  describeWith(`the official data in ${dataPath()} (${DATA_HINT})`, existsSync(sharedPath('vectors')), name, suite);

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { packagePath } from '../../src/core/package.js';

/** The official data is GPL, so it lies beside the checkout and never in it. */
export const sharedPath = (...segments: string[]) => join(packagePath('..', 'shared'), ...segments);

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
  describeWith('the official data in ../shared', existsSync(sharedPath('vectors')), name, suite);

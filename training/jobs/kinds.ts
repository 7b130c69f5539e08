import type { JobKindPaths } from '../../jobs/job.js';
import { packagePath } from '../../src/core/package.js';

/** The kinds of job that training hands to a runner or a queue worker. Threads load them from the build. */
export const TRAINING_JOBS: JobKindPaths = Object.fromEntries(
  ['demonstration', 'rollout', 'learn'].map((name) => [name, packagePath('dist', 'training', 'jobs', `${name}.js`)]),
);

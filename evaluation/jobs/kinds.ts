import type { JobKindPaths } from '../../jobs/job.js';
import { packagePath } from '../../src/core/package.js';

/** The kinds of job that evaluation hands to a runner or a queue worker. Threads load them from the build. */
export const EVALUATION_JOBS: JobKindPaths = Object.fromEntries(
  ['mission', 'policy-name', 'policy-traits', 'reachable'].map((name) => [
    name,
    packagePath('dist', 'evaluation', 'jobs', `${name}.js`),
  ]),
);

import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // The default leaves a core free, which on two cores doubles the time.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    // Loading three and zod anew for each file would cost more than most tests do.
    isolate: false,
    // Node itself loads the build, so that a test and a user's module that import it get the same classes.
    server: { deps: { external: [/\/dist\//] } },
  },
});

import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Loading three and zod anew for each file would cost more than most tests do.
    isolate: false,
  },
});

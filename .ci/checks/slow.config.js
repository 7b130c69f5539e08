import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

/** Tests named *.slow.ts are too slow for `npm test`. Some wait for real locks to run out, so one runs at a time. */
export default defineConfig({ test: { ...base.test, maxWorkers: 1, include: ['test/**/*.slow.ts'] } });

import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

/** Tests named *.slow.ts are too slow for `npm test`. */
export default defineConfig({ test: { ...base.test, include: ['test/**/*.slow.ts'] } });

import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';

const TSC = createRequire(import.meta.url).resolve('typescript/bin/tsc');

/** Runs this checkout's TypeScript compiler, and throws if it finds an error. */
export const tsc = (...args) => execFileSync(process.execPath, [TSC, ...args], { stdio: 'inherit' });

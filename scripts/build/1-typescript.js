// Emits JavaScript and declarations. `npm run typecheck` does the checking.
import { chmodSync } from 'node:fs';
import { tsc } from '../support/tsc.js';

tsc('--noCheck');
chmodSync('dist/cli/main.js', 0o755);

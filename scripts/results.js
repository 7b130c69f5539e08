// Flies every planner, and rewrites the tables of docs/results.md. An interrupted run resumes from --out.
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { dataPath } from '../dist/bench/support/data.js';
import { flyAll } from './results/fly.js';
import { tablesOf } from './results/tables.js';
import { rewriteTables } from './support/tables.js';

const PAGE = fileURLToPath(new URL('../docs/results.md', import.meta.url));

const { values } = parseArgs({
  options: {
    workspace: { type: 'string', default: dataPath('caric-cdc2023') },
    out: { type: 'string', default: 'out/results' },
    workers: { type: 'string' },
  },
});
const tables = tablesOf(await flyAll({ ...values, workers: values.workers && Number(values.workers) }));
await rewriteTables(PAGE, tables);

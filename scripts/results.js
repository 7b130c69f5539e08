// Flies every mission of docs/results.md, and rewrites its tables. An interrupted run resumes from --out.
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { dataPath } from '../dist/bench/support/data.js';
import { tuneHeapForSteps } from '../dist/src/core/heap.js';
import { gazeboTables } from './results/gazebo.js';
import { learnedTables } from './results/learned.js';
import { flyAll } from './results/planner-missions.js';
import { tablesOf } from './results/planners.js';
import { taskTables } from './results/tasks.js';
import { rewriteTables } from './support/tables.js';

const PAGE = fileURLToPath(new URL('../docs/results.md', import.meta.url));
const PARTS = {
  tasks: taskTables,
  learned: learnedTables,
  planners: async (options) => tablesOf(await flyAll(options)),
  gazebo: gazeboTables,
};

tuneHeapForSteps();
const { values } = parseArgs({
  options: {
    workspace: { type: 'string', default: dataPath('caric-cdc2023') },
    out: { type: 'string', default: 'out/results' },
    workers: { type: 'string' },
    only: { type: 'string', default: Object.keys(PARTS).join() },
  },
});
const parts = values.only.split(',');
const unknown = parts.find((part) => !Object.hasOwn(PARTS, part));
if (unknown !== undefined) throw new Error(`--only takes ${Object.keys(PARTS).join(', ')}, and not "${unknown}".`);
for (const part of parts) {
  await rewriteTables(PAGE, await PARTS[part]({ ...values, workers: values.workers && Number(values.workers) }));
}

// Flies every planner, and rewrites the tables of docs/results.md. An interrupted run resumes from --out.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';
import { dataPath } from '../dist/bench/support/data.js';
import { writeAtomically } from '../dist/scenarios/files/write.js';
import { flyAll } from './results/fly.js';
import { tablesOf } from './results/tables.js';

const PAGE = fileURLToPath(new URL('../docs/results.md', import.meta.url));

const { values } = parseArgs({
  options: {
    workspace: { type: 'string', default: dataPath('caric-cdc2023') },
    out: { type: 'string', default: 'out/results' },
    workers: { type: 'string' },
  },
});
const tables = tablesOf(await flyAll({ ...values, workers: values.workers && Number(values.workers) }));
const page = readFileSync(PAGE, 'utf8').replace(
  /<!-- table (\w+) -->[^]*?<!-- end -->/g,
  (_, name) => `<!-- table ${name} -->\n\n${tables[name]}\n\n<!-- end -->`,
);
writeAtomically(PAGE, await format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
console.log(`Wrote ${PAGE}.`);

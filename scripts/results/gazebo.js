// The two missions that were flown in Gazebo, as this simulator flies them.
import { join } from 'node:path';
import { number, table } from '../support/tables.js';
import { flyEvaluation, officialScene } from './planner-missions.js';
import { runFile } from './runs.js';

/** The official scorer's Q, at the second in which the flight ended. */
const FLIGHTS = [
  { name: 'sweep', policy: 'sweep', budgetS: 600, endS: 311, q: 3766 },
  { name: 'results/voxels', policy: runFile('voxels', 'best.safetensors'), budgetS: 120, endS: 120, q: 2086 },
];

export async function gazeboTables({ workspace, out, workers }) {
  const mbs = await officialScene(workspace, 'mbs');
  const rows = [];
  for (const { name, policy, budgetS, endS, q } of FLIGHTS) {
    const missions = await flyEvaluation({
      ...{ policies: [policy], scenarios: [{ ...mbs, budgetS }], seeds: '0-4', profile: 'full' },
      ...{ workers, out: join(out, `gazebo-${budgetS}`) },
    });
    const scores = missions.map(
      ({ metrics: { qOverTime } }) => qOverTime.delivered[Math.round(endS / qOverTime.stepS)],
    );
    const range = `${number(Math.min(...scores))} to ${number(Math.max(...scores))}`;
    rows.push([`\`${name}\``, `${endS} s of ${budgetS}`, number(q), range]);
  }
  return { gazebo: table(['Policy', 'Flown', 'Q in Gazebo', 'Q of five missions here'], rows) };
}

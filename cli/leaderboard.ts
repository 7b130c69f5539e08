import Table from 'cli-table3';
import { physicsText } from '../evaluation/physics-text.js';
import type { Comparison, Estimate, Results, Shares, Standing } from '../evaluation/results.js';
import { decimal, printable } from './text.js';

function table(head: string[], nameColumns: number, rows: string[][]): string {
  const colAligns = head.map((_, column) => (column < nameColumns ? ('left' as const) : ('right' as const)));
  const drawn = new Table({ head: head.map(printable), colAligns, style: { head: [], border: [], compact: true } });
  drawn.push(...rows.map((row) => row.map(printable)));
  return drawn.toString();
}

const withInterval = ({ value, low, high }: Estimate, digits = 1): string =>
  decimal(value, digits) +
  (low === null || high === null ? '' : ` [${decimal(low, digits)}, ${decimal(high, digits)}]`);

const standingRow = ({ policy, q, reachableShare, bestOfFive, crashes, failed }: Standing): string[] => [
  policy,
  withInterval(q.mean),
  decimal(q.iqm.value),
  `${decimal(100 * reachableShare.mean.value)}%`,
  bestOfFive === null ? '-' : decimal(bestOfFive),
  String(crashes),
  String(failed),
];

function verdict({ difference: { low } }: Comparison): string {
  if (low === null) return 'no interval';
  return low > 0 ? 'higher' : 'not clear';
}

function percent(share: Estimate | null): string {
  if (!share) return '-';
  const { value, low, high } = share;
  return withInterval({ value: 100 * value, low: low && 100 * low, high: high && 100 * high });
}

/** A row for each scenario, and one for their mean. */
function sharesTable({ baseline, standings }: Shares, scenarios: readonly string[]): string {
  const rows = scenarios.map((name, i) => [name, ...standings.map((standing) => percent(standing.scenarios[i]))]);
  if (scenarios.length > 1) rows.push(['Mean of these', ...standings.map(({ aggregate }) => percent(aggregate))]);
  return table([`% of ${baseline}'s Q [95%]`, ...standings.map(({ policy }) => policy)], 1, rows);
}

/** The main figures of a sweep, for a terminal. */
export function leaderboardText(results: Results): string {
  const { overall, scenarios, shares } = results.summary;
  const head = ['Policy', 'Mean Q [95%]', 'IQM', 'Of reachable', 'Best of 5', 'Crashes', 'Failed'];
  const tables = [table(head, 1, overall.standings.map(standingRow))];
  if (scenarios.length > 1) {
    const rows = scenarios.flatMap(({ scenario, standings }) =>
      standings.map((standing, rank) => [rank === 0 ? scenario : '', ...standingRow(standing)]),
    );
    tables.push(table(['Scenario', ...head], 2, rows));
  }
  if (overall.comparisons.length > 0) {
    const rows = overall.comparisons.map((pair) => [
      pair.policy,
      pair.versus,
      withInterval(pair.difference),
      verdict(pair),
      withInterval(pair.probabilityOfImprovement, 2),
    ]);
    tables.push(table(['Policy', 'Against', 'Paired difference [95%]', 'Reads as', 'P(improvement) [95%]'], 2, rows));
  }
  if (shares) tables.push(sharesTable(shares, results.scenarios));
  for (const { policy, runMeans } of overall.standings) {
    if (!runMeans) continue;
    const means = runMeans.map((q) => decimal(q)).join('; ');
    const reach = runMeans.length > 2 ? 'Its intervals cover their variation.' : 'An interval needs three runs.';
    tables.push(printable(`${policy} has ${runMeans.length} training runs, with mean Q ${means}. ${reach}`));
  }
  if (overall.standings.some(({ q, runMeans }) => q.mean.low === null && runMeans?.length !== 2)) {
    tables.push('A mean gets an interval from three seeds on, unless they all gave the same score.');
  }
  return [...tables, printable(`Physics: ${physicsText(results)}.`)].join('\n');
}

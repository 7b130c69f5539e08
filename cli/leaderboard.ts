import Table from 'cli-table3';
import { physicsText } from '../evaluation/physics-text.js';
import type { Comparison, Estimate, Results, Standing } from '../evaluation/results.js';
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

/** The main figures of a sweep, for a terminal. */
export function leaderboardText(results: Results): string {
  const { overall, scenarios } = results.summary;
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
  if (overall.standings.some(({ q }) => q.mean.low === null)) {
    tables.push('A mean gets an interval from three seeds on, unless they all gave the same score.');
  }
  return [...tables, printable(`Physics: ${physicsText(results)}.`)].join('\n');
}

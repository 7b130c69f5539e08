import Table from 'cli-table3';
import { valueText } from '../evaluation/condition.js';
import { physicsText } from '../evaluation/physics-text.js';
import type { Comparison, ConditionSummary, Estimate, Results, Shares, Standing } from '../evaluation/results.js';
import { byKind, heldIn, marked, pairsByKind, taskText, type Kind } from '../evaluation/task-text.js';
import { decimal, printable } from './text.js';

function table(head: string[], nameColumns: number, rows: string[][]): string {
  const colAligns = head.map((_, column) => (column < nameColumns ? ('left' as const) : ('right' as const)));
  const drawn = new Table({ head: head.map(printable), colAligns, style: { head: [], border: [], compact: true } });
  drawn.push(...rows.map((row) => row.map(printable)));
  return drawn.toString();
}

/** A table for each kind, under its title. */
const tablesOf = <Row>(kinds: Kind<Row>[], draw: (rows: readonly Row[]) => string): string[] =>
  kinds.map(({ title, rows }) => (title ? `${title}\n${draw(rows)}` : draw(rows)));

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
function sharesTable(
  { scenarios, summary }: Results,
  baseline: string,
  standings: readonly Shares['standings'][number][],
): string {
  const rows = scenarios.map((name, i) => [
    name,
    ...standings.map(({ policy, scenarios: shares }) =>
      marked(percent(shares[i]), heldIn(summary.scenarios[i].standings, policy)),
    ),
  ]);
  if (scenarios.length > 1) rows.push(['Mean of these', ...standings.map(({ aggregate }) => percent(aggregate))]);
  return table([`% of ${baseline}'s Q [95%]`, ...standings.map(({ policy }) => policy)], 1, rows);
}

/** A row for each policy under each condition. */
function studyTable(policies: readonly string[], conditions: readonly ConditionSummary[]): string {
  const keys = Object.keys(conditions[0].condition);
  const rows = policies.flatMap((name) =>
    conditions.flatMap(({ condition, standings, effects }, i) => {
      const effect = effects.find(({ policy }) => policy === name);
      return standings
        .filter(({ policy }) => policy === name)
        .map(({ q, heldToTask, crashes, failed }) => [
          i === 0 ? name : '',
          ...keys.map((key) => valueText(condition[key])),
          marked(withInterval(q.mean), heldToTask),
          effect ? withInterval(effect.difference) : '',
          String(crashes),
          String(failed),
        ]);
    }),
  );
  const head = ['Policy', ...keys, 'Mean Q [95%]', 'Paired change from the first [95%]', 'Crashes', 'Failed'];
  return table(head, 1 + keys.length, rows);
}

/** The main figures of a sweep, for a terminal. */
export function leaderboardText(results: Results): string {
  const { overall, scenarios, shares, conditions } = results.summary;
  const head = ['Policy', 'Mean Q [95%]', 'IQM', 'Of reachable', 'Best of 5', 'Crashes', 'Failed'];
  const tables = tablesOf(byKind(overall.standings), (rows) => table(head, 1, rows.map(standingRow)));
  if (scenarios.length > (conditions?.length ?? 1)) {
    // On one task a policy may be of another kind than on the next.
    const all = scenarios.flatMap(({ scenario, standings }) =>
      standings.map((standing) => ({ ...standing, scenario })),
    );
    const draw = (rows: readonly (typeof all)[number][]): string =>
      table(
        ['Scenario', ...head],
        2,
        rows.map((row, i) => [row.scenario === rows[i - 1]?.scenario ? '' : row.scenario, ...standingRow(row)]),
      );
    tables.push(...tablesOf(byKind(all), draw));
  }
  const nameOf = (policy: string): string => marked(policy, heldIn(overall.standings, policy));
  const pairRow = (pair: Comparison): string[] => [
    nameOf(pair.policy),
    nameOf(pair.versus),
    withInterval(pair.difference),
    verdict(pair),
    withInterval(pair.probabilityOfImprovement, 2),
  ];
  const pairHead = ['Policy', 'Against', 'Paired difference [95%]', 'Reads as', 'P(improvement) [95%]'];
  tables.push(
    ...tablesOf(pairsByKind(overall.comparisons, overall.standings), (rows) => table(pairHead, 2, rows.map(pairRow))),
  );
  if (shares) {
    const kinds = byKind(shares.standings, ({ policy }) => heldIn(overall.standings, policy));
    tables.push(...tablesOf(kinds, (rows) => sharesTable(results, shares.baseline, rows)));
  }
  if (conditions) {
    tables.unshift('Over all conditions:');
    tables.push('By condition:', studyTable(results.policies, conditions));
  }
  for (const { policy, runMeans } of overall.standings) {
    if (!runMeans) continue;
    const means = runMeans.map((q) => decimal(q)).join('; ');
    const reach = runMeans.length > 2 ? 'Its intervals cover their variation.' : 'An interval needs three runs.';
    tables.push(printable(`${policy} has ${runMeans.length} training runs, with mean Q ${means}. ${reach}`));
  }
  if (overall.standings.some(({ q, runMeans }) => q.mean.low === null && runMeans?.length !== 2)) {
    tables.push('A mean gets an interval from three seeds on, unless they all gave the same score.');
  }
  const task = taskText(results);
  return [
    ...(task ? [printable(`Task: ${task}`)] : []),
    ...tables,
    printable(`Physics: ${physicsText(results)}.`),
  ].join('\n');
}

import * as Plot from '@observablehq/plot';
import type { Comparison, Estimate, Leaderboard, Results, Standing } from '../../../evaluation/results.js';
import { byKind, heldIn, pairsByKind } from '../../../evaluation/task-text.js';
import { section } from '../shared/document.js';
import { chartBox, element, type Child } from '../shared/dom.js';
import { decimal, percent } from '../shared/format.js';
import { verdict, withInterval } from './estimates.js';
import { allOf, policyColor, policyLabel, policyName } from './policies.js';
import { tableOfKinds, type TableColumn } from './table.js';

/** Draws one estimate on a scale that holds zero, all of `estimates`, and the `reference` if there is one. */
function intervalPlotter(
  estimates: readonly Estimate[],
  reference?: number,
): (estimate: Estimate, color: string) => HTMLElement {
  const ends = estimates.flatMap(({ value, low, high }) => [value, low ?? value, high ?? value]);
  const domain = [Math.min(0, ...ends), Math.max(reference ?? Number.EPSILON, ...ends)];
  return (estimate, color) =>
    chartBox((width) =>
      Plot.plot({
        width,
        height: 30,
        margin: 0,
        marginLeft: 6,
        marginRight: 6,
        x: { domain, axis: null },
        marks: [
          Plot.barX([estimate], { x: 'value', fill: color, fillOpacity: 0.5, insetTop: 6, insetBottom: 6 }),
          Plot.ruleX([0], { strokeOpacity: 0.45 }),
          reference === undefined ? null : Plot.ruleX([reference], { strokeOpacity: 0.45, strokeDasharray: '3 3' }),
          Plot.ruleY([estimate], { x1: 'low', x2: 'high', y: null, strokeWidth: 1.5, marker: 'tick' }),
        ],
      }),
    );
}

const warning = (count: number): Child => element('span', { class: count > 0 ? 'bad' : 'muted' }, decimal(count, 0));

/** A leaderboard, with its scenario unless it is that of all. */
type Board = Leaderboard & { scenario?: string };

const entryName = (results: Results, { policy, runMeans }: Standing, scenario?: string): HTMLElement =>
  element(
    'span',
    {},
    policyName(results, policy, scenario),
    runMeans ? element('small', {}, `${runMeans.length} training runs`) : '',
  );

function leaderboard(results: Results, { standings, scenario }: Board): HTMLElement {
  const plot = intervalPlotter(standings.map(({ q }) => q.mean));
  const intervals = standings.some(({ q }) => q.mean.low !== null)
    ? 'Under a figure is its 95% interval over seeds. It has none where the seeds are too few or all gave the same ' +
      'score, and it cannot allow for a rare failure that no seed showed.'
    : 'These seeds are too few or too alike to give intervals: fly more before you trust this order.';
  const runs = standings.some(({ runMeans }) => runMeans)
    ? ' That of several training runs also covers the variation between them, and needs three.'
    : '';
  return section(
    'Leaderboard',
    `Ranked by mean Q. ${intervals}${runs} Over several scenarios, the median is that of their means. ` +
      'Best of five is the competition’s total, and needs five seeds.',
    tableOfKinds('Leaderboard', byKind(standings), [
      { head: 'Policy', kind: 'text', cell: (standing) => entryName(results, standing, scenario) },
      { head: 'Mean Q', cell: ({ q }) => element('strong', {}, withInterval(q.mean)) },
      { head: '', kind: 'plot', cell: ({ policy, q }) => plot(q.mean, policyColor(results, policy)) },
      { head: 'Interquartile mean', cell: ({ q }) => withInterval(q.iqm) },
      { head: 'Median', cell: ({ q }) => withInterval(q.median) },
      { head: 'Of reachable Q', cell: ({ reachableShare }) => withInterval(reachableShare.mean, percent) },
      { head: 'Best of five', cell: ({ bestOfFive }) => (bestOfFive === null ? '–' : decimal(bestOfFive)) },
      { head: 'Crashes', cell: ({ crashes }) => warning(crashes) },
      { head: 'Failed', cell: ({ failed, missions }) => element('span', {}, warning(failed), ` of ${missions}`) },
    ]),
  );
}

function pairs(results: Results, { comparisons, standings, scenario }: Board): HTMLElement {
  const plot = intervalPlotter(comparisons.map(({ difference }) => difference));
  const names = ({ policy, versus }: Comparison): HTMLElement =>
    element(
      'span',
      {},
      policyName(results, policy, scenario),
      element('span', { class: 'versus' }, ' against '),
      policyLabel(results, versus, scenario),
    );
  return section(
    'Paired comparisons',
    'The mean difference in Q on the same scenario and seed. It reads as higher when its 95% interval is clear of ' +
      'zero, the upright line; among many pairs, some will do so by chance. The probability of ' +
      'improvement is that of a mission of the first policy outscoring one of the second.',
    tableOfKinds('Paired comparisons', pairsByKind(comparisons, standings), [
      { head: 'Pair', kind: 'text', cell: names },
      { head: 'Difference in Q', cell: ({ difference }) => withInterval(difference) },
      { head: 'Reads as', cell: ({ difference }) => verdict(difference) },
      { head: '', kind: 'plot', cell: ({ policy, difference }) => plot(difference, policyColor(results, policy)) },

      { head: 'Probability of improvement', cell: (pair) => withInterval(pair.probabilityOfImprovement, percent) },
    ]),
  );
}

/** Each task's Q as a share of the baseline's, if the results have that. */
export function shares(results: Results): Child {
  const { summary, scenarios } = results;
  if (!summary.shares) return '';
  const { baseline, standings: others } = summary.shares;
  const whole = (share: Estimate | null): Estimate | null => share && { value: 1, low: null, high: null };
  const own = {
    policy: baseline,
    aggregate: whole(others[0]?.aggregate),
    scenarios: others[0]?.scenarios.map(whole) ?? [],
  };
  const rows = [own, ...others].sort((a, b) => (b.aggregate?.value ?? 0) - (a.aggregate?.value ?? 0));
  type Column = TableColumn<(typeof rows)[number]>;
  const cell = (share: Estimate | null, heldToTask?: boolean): Child =>
    share ? withInterval(share, percent, heldToTask) : '–';
  const overall: Column = {
    head: summary.conditions ? 'Mean of the conditions' : 'Mean of the tasks',
    cell: ({ aggregate }) => element('strong', {}, cell(aggregate)),
  };
  const plot = intervalPlotter(
    rows.flatMap(({ aggregate }) => aggregate ?? []),
    1,
  );
  const bar: Column = {
    head: '',
    kind: 'plot',
    cell: ({ policy, aggregate }) => (aggregate ? plot(aggregate, policyColor(results, policy)) : ''),
  };
  const each = scenarios.map((head, i): Column => ({
    head,
    cell: (row) => cell(row.scenarios[i], heldIn(summary.scenarios[i].standings, row.policy)),
  }));
  const isOne = scenarios.length === 1;
  const title = `Share of ${baseline}’s Q`;
  return section(
    title,
    `Mean Q over that of ${baseline} on the same scenes, with its 95% interval. The dashed line is 100%.` +
      (isOne ? '' : ' Each column has the same weight in the mean.'),
    tableOfKinds(
      title,
      byKind(rows, ({ policy }) => heldIn(summary.overall.standings, policy)),
      [
        { head: 'Policy', kind: 'text', cell: ({ policy }) => policyName(results, policy) },
        ...(isOne ? [...each, bar] : [overall, bar, ...each]),
      ],
    ),
  );
}

/** The leaderboard and the comparisons, over all scenarios or the one that the reader picks. */
export function standings(results: Results): HTMLElement {
  const { overall, scenarios } = results.summary;
  const boards = [overall, ...scenarios];
  const tables = element('div');
  const show = (board: Board): void =>
    tables.replaceChildren(leaderboard(results, board), board.comparisons.length > 0 ? pairs(results, board) : '');
  show(overall);
  if (scenarios.length < 2) return tables;

  const names = [allOf(results), ...scenarios.map(({ scenario }) => scenario)];
  const menu = element('select', {}, ...names.map((name) => element('option', {}, name)));
  menu.addEventListener('change', () => show(boards[menu.selectedIndex]));
  return element('div', {}, element('label', { class: 'scope' }, 'Rank on ', menu), tables);
}

import * as Plot from '@observablehq/plot';
import type { Results } from '../../../evaluation/results.js';
import { legend, panels, section, type Panel } from '../shared/document.js';
import { decimal, percent } from '../shared/format.js';
import { allOf, missionsOf, policyColor, policyKey, policyRows } from './policies.js';
import {
  domainOf,
  qOverTime,
  shareOf,
  totalsBySeed,
  type ScoreCategory,
  type SeedTotal,
  type TimeSample,
} from './series.js';

const FAILED = '#a8370a';

function boxPanel(
  results: Results,
  title: string,
  outcomes: readonly SeedTotal[],
  domain: number[],
  scenario?: string,
): Panel {
  const place = { x: 'q', y: 'policy' };
  const color = ({ policy }: SeedTotal): string => policyColor(results, policy);
  const describe = ({ policy, run, seed, q, failed }: SeedTotal): string =>
    `${policy}${run ? `, run ${run}` : ''}, seed ${seed}\nQ ${decimal(q)}${failed ? '\nA mission failed' : ''}`;
  const where = (failed: boolean): SeedTotal[] => outcomes.filter((outcome) => outcome.failed === failed);
  return {
    title,
    draw: (width) =>
      policyRows(results, scenario, width, { label: 'Q', domain, nice: true }, [
        // Every mission has a dot, so the box's own dots for outliers get no size.
        Plot.boxX(outcomes, { ...place, fill: color, fillOpacity: 0.25, r: 0 }),
        Plot.dot(where(false), { ...place, r: 3, fill: color, stroke: 'white', strokeWidth: 0.6 }),
        Plot.dot(where(true), { ...place, r: 5, symbol: 'times', stroke: FAILED, strokeWidth: 2 }),
        Plot.tip(outcomes, Plot.pointer({ ...place, title: describe })),
      ]),
  };
}

/** The leaderboard as a chart, for a paper or a slide. */
export function meanPlots(results: Results): HTMLElement {
  const { overall, scenarios } = results.summary;
  const boards = scenarios.length > 1 ? [{ ...overall, scenario: allOf(results) }, ...scenarios] : scenarios;
  const all = boards.flatMap(({ standings }) => standings);
  const domain = domainOf(all.flatMap(({ q: { mean }, runMeans = [] }) => [mean.high ?? mean.value, ...runMeans]));
  const charts = boards.map(({ scenario, standings }): Panel => {
    const means = standings.map(({ policy, q }) => ({ policy, ...q.mean }));
    const runs = standings.flatMap(({ policy, runMeans = [] }) => runMeans.map((value) => ({ policy, value })));
    const place = { x: 'value', y: 'policy' };
    const color = ({ policy }: { policy: string }): string => policyColor(results, policy);
    return {
      title: scenario,
      draw: (width) =>
        policyRows(results, scenario, width, { label: 'Mean Q', domain, nice: true }, [
          Plot.barX(means, { ...place, fill: color, fillOpacity: 0.5 }),
          Plot.ruleY(means, { y: 'policy', x1: 'low', x2: 'high', strokeWidth: 1.5 }),
          Plot.dot(runs, { ...place, r: 3, fill: color, stroke: 'white', strokeWidth: 0.6 }),
        ]),
    };
  });
  const note = 'A line is the 95% interval. Where a policy has several training runs, a dot is the mean of one.';
  return section('Mean Q', note, panels('Mean Q', charts));
}

export function boxPlots(results: Results): HTMLElement {
  const domain = domainOf(results.missions.map(({ q }) => q));
  const each = results.scenarios.map((name) =>
    boxPanel(results, name, totalsBySeed(results.missions.filter(({ scenario }) => scenario === name)), domain, name),
  );
  const totals = totalsBySeed(results.missions);
  // A sum over the conditions of a study is no score.
  const isSummed = each.length > 1 && !results.summary.conditions;
  const overall = isSummed
    ? [boxPanel(results, 'All scenarios, summed for each seed', totals, domainOf(totals.map(({ q }) => q)))]
    : [];
  return section(
    'Spread of Q',
    'A dot is one seed (of one training run), and a cross a seed on which a mission failed. A box spans the quartiles around the median, ' +
      'and its whiskers reach the last dot within 1.5 box lengths.',
    panels('Spread of Q', [...overall, ...each]),
  );
}

type Sample = TimeSample & { policy: string };

function timePanel(results: Results, scenario: string, samples: readonly Sample[], domain: number[]): Panel {
  const color = ({ policy }: Sample): string => policyColor(results, policy);
  const describe = ({ policy, timeS, mean, meanCaptured }: Sample): string =>
    `${policy} at ${decimal(timeS, 0)} s\nQ ${decimal(mean)}\nCaptured ${decimal(meanCaptured)}`;
  const along = { x: 'timeS', z: 'policy' };
  return {
    title: scenario,
    draw: (width) =>
      Plot.plot({
        width,
        height: 260,
        marginLeft: 48,
        marginTop: 26,
        marginBottom: 40,
        x: { label: 'Mission time (s)', labelAnchor: 'center', labelArrow: 'none', ticks: width / 90 },
        y: { label: 'Q', domain, labelArrow: 'none', grid: true, nice: true, ticks: 5 },
        marks: [
          Plot.ruleY([0, 1], { strokeOpacity: (level: number) => 0.4 * (1 - level) }),
          Plot.areaY(samples, { ...along, y1: 'lowerQuartile', y2: 'upperQuartile', fill: color, fillOpacity: 0.14 }),
          Plot.line(samples, { ...along, y: 'meanCaptured', stroke: color, strokeWidth: 1, strokeDasharray: '2 4' }),
          Plot.line(samples, { ...along, y: 'mean', stroke: color, strokeWidth: 2 }),
          Plot.tip(samples, Plot.pointer({ x: 'timeS', y: 'mean', title: describe })),
        ],
      }),
  };
}

export function timePlots(results: Results): HTMLElement {
  const key = policyKey(results);
  const samples = results.scenarios.map((scenario) =>
    results.policies.flatMap((policy) =>
      qOverTime(missionsOf(results, scenario, policy)).map((sample) => ({ ...sample, policy })),
    ),
  );
  const domain = domainOf(
    samples.flat().flatMap(({ mean, upperQuartile, meanCaptured }) => [mean, upperQuartile, meanCaptured]),
  );
  return section(
    'Q over time',
    'A line is the mean over seeds, and its band spans the quartiles. The dotted line is the mean score captured, ' +
      'whether or not it had reached the station.',
    legend(key, 'line'),
    panels(
      'Q over time',
      results.scenarios.map((scenario, i) => timePanel(results, scenario, samples[i], domain)),
      key,
    ),
  );
}

/** Neighbours differ in lightness as well as in hue. */
const SCORE_CATEGORIES: Record<ScoreCategory, { name: string; color: string; ink: string }> = {
  scored: { name: 'Scored', color: '#1d4f7c', ink: 'white' },
  undelivered: { name: 'Never delivered', color: '#f0b23e', ink: 'black' },
  forfeited: { name: 'Forfeited in a crash', color: '#882255', ink: 'white' },
  blurred: { name: 'Lost to blur', color: '#8fd0f0', ink: 'black' },
  coarse: { name: 'Lost to low resolution', color: '#1f8f78', ink: 'white' },
  unseen: { name: 'Never seen', color: '#dde2ea', ink: 'black' },
  failed: { name: 'Failed missions', color: FAILED, ink: 'white' },
};

function lossPanel(results: Results, scenario: string): Panel {
  const parts = results.policies.flatMap((policy) => {
    const missions = missionsOf(results, scenario, policy);
    return (Object.keys(SCORE_CATEGORIES) as ScoreCategory[]).map((category) => ({
      policy,
      share: shareOf(missions, category),
      ...SCORE_CATEGORIES[category],
    }));
  });
  type Part = (typeof parts)[number];
  const place = { x: 'share', y: 'policy', order: null };
  const describe = ({ policy, name, share }: Part): string => `${policy}\n${name}: ${decimal(100 * share)}%`;
  return {
    title: scenario,
    draw(width) {
      const text = ({ share }: Part): string => (share * width > 44 ? percent(share) : '');
      return policyRows(results, scenario, width, { label: 'Share of the reachable Q', tickFormat: percent }, [
        Plot.barX(parts, { ...place, fill: 'color', title: describe, tip: true }),
        Plot.text(parts, Plot.stackX({ ...place, text, fill: 'ink', fontSize: 11 })),
      ]);
    },
  };
}

export function lossPlots(results: Results): HTMLElement {
  return section(
    'Where the score went',
    'The estimate of the Q that a camera could reach, split into what was scored and each way in which the rest ' +
      'was lost. Means over seeds.',
    legend(Object.values(SCORE_CATEGORIES)),
    panels(
      'Where the score went',
      results.scenarios.map((scenario) => lossPanel(results, scenario)),
      Object.values(SCORE_CATEGORIES),
    ),
  );
}

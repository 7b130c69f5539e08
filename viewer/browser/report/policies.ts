import * as Plot from '@observablehq/plot';
import type { MissionResult } from '../../../evaluation/mission-result.js';
import type { Results, Standing } from '../../../evaluation/results.js';
import { byKind, heldIn, marked } from '../../../evaluation/task-text.js';
import { seriesColor } from '../shared/document.js';
import { element, swatch } from '../shared/dom.js';
import type { LegendEntry } from '../shared/save.js';

const ROW_PX = 38;
const CHARACTER_PX = 7;

/** A policy has one colour throughout the page. */
export const policyColor = (results: Results, policy: string): string => seriesColor(results.policies.indexOf(policy));

/** The standings on one scenario, or on all. */
const standingsOn = ({ summary }: Results, scenario?: string): Standing[] =>
  (summary.scenarios.find((board) => board.scenario === scenario) ?? summary.overall).standings;

/** A policy's name, with a mark if it was not held to the task of that scenario, or to all tasks. */
export const policyLabel = (results: Results, policy: string, scenario?: string): string =>
  marked(policy, heldIn(standingsOn(results, scenario), policy));
export const policyName = (results: Results, policy: string, scenario?: string): HTMLElement =>
  element('span', {}, swatch(policyColor(results, policy)), policyLabel(results, policy, scenario));
/** Kind by kind, and by mean Q within each. */
export const ranked = (results: Results): string[] =>
  byKind(results.summary.overall.standings).flatMap(({ rows }) => rows.map(({ policy }) => policy));

export const policyKey = (results: Results): LegendEntry[] =>
  ranked(results).map((name) => ({ name: policyLabel(results, name), color: policyColor(results, name) }));

export const allOf = ({ summary }: Results): string => (summary.conditions ? 'All conditions' : 'All scenarios');

export const missionsOf = (results: Results, scenario: string, policy: string): MissionResult[] =>
  results.missions.filter((mission) => mission.scenario === scenario && mission.policy === policy);

/** A chart with a row for each policy, in the order of the leaderboard. */
export function policyRows(
  results: Results,
  scenario: string | undefined,
  width: number,
  x: Plot.ScaleOptions,
  marks: Plot.Markish[],
): Element {
  const policies = ranked(results);
  const tickFormat = (policy: string): string => policyLabel(results, policy, scenario);
  const labelPx = Math.min(
    0.3 * width,
    CHARACTER_PX * Math.max(...policies.map((policy) => tickFormat(policy).length)) + 6,
  );
  return Plot.plot({
    width,
    height: ROW_PX * policies.length + 44,
    marginTop: 4,
    marginBottom: 40,
    marginLeft: labelPx + 14,
    x: { grid: true, ticks: width / 100, labelAnchor: 'center', labelArrow: 'none', ...x },
    y: { type: 'band', domain: policies, label: null, padding: 0.36 },
    marks: [
      Plot.axisY({
        tickFormat,
        tickSize: 0,
        tickPadding: 12,
        lineWidth: labelPx / 11,
        textOverflow: 'ellipsis-middle',
      }),
      ...marks,
    ],
  });
}

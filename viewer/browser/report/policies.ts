import * as Plot from '@observablehq/plot';
import type { MissionResult } from '../../../evaluation/mission-result.js';
import type { Results } from '../../../evaluation/results.js';
import { seriesColor } from '../shared/document.js';
import { element, swatch } from '../shared/dom.js';

const ROW_PX = 38;
const CHARACTER_PX = 7;

/** A policy has one colour throughout the page. */
export const policyColor = (results: Results, policy: string): string => seriesColor(results.policies.indexOf(policy));
export const policyName = (results: Results, policy: string): HTMLElement =>
  element('span', {}, swatch(policyColor(results, policy)), policy);
export const ranked = (results: Results): string[] => results.summary.overall.standings.map(({ policy }) => policy);

export const missionsOf = (results: Results, scenario: string, policy: string): MissionResult[] =>
  results.missions.filter((mission) => mission.scenario === scenario && mission.policy === policy);

/** A chart with a row for each policy, in the order of the leaderboard. */
export function policyRows(results: Results, width: number, x: Plot.ScaleOptions, marks: Plot.Markish[]): Element {
  const policies = ranked(results);
  const labelPx = Math.min(0.3 * width, CHARACTER_PX * Math.max(...policies.map(({ length }) => length)) + 6);
  return Plot.plot({
    width,
    height: ROW_PX * policies.length + 44,
    marginTop: 4,
    marginBottom: 40,
    marginLeft: labelPx + 14,
    x: { grid: true, ticks: width / 100, labelAnchor: 'center', labelArrow: 'none', ...x },
    y: { type: 'band', domain: policies, label: null, padding: 0.36 },
    marks: [
      Plot.axisY({ tickSize: 0, tickPadding: 12, lineWidth: labelPx / 11, textOverflow: 'ellipsis-middle' }),
      ...marks,
    ],
  });
}

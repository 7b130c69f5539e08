import * as Plot from '@observablehq/plot';
import { conditionText, valueText, type Condition } from '../../../evaluation/condition.js';
import type { Estimate, Results } from '../../../evaluation/results.js';
import { taskText } from '../../../evaluation/task-text.js';
import { legend, panels, section } from '../shared/document.js';
import { breakable, element, type Child } from '../shared/dom.js';
import { counted, decimal } from '../shared/format.js';
import { verdict, withInterval } from './estimates.js';
import { policyColor, policyKey, policyName, ranked } from './policies.js';
import { axisKindOf, baseScenarios, studyPoints, type StudyPoint } from './series.js';
import { table } from './table.js';

/** Policies stand this far apart at each value, so that their intervals do not cover each other. */
const DODGE_PX = 5;

function chart(results: Results, key: string, points: readonly StudyPoint[], width: number): Element {
  const values = [...new Map(points.map(({ varied }) => [valueText(varied), varied])).values()];
  const type = axisKindOf(values);
  const x = ({ varied }: StudyPoint): unknown => (type === 'point' ? valueText(varied) : varied);
  const facets = [...new Set(points.map(({ rest }) => rest))];
  const place = { x, ...(facets.length > 1 && { fx: 'rest' }) };
  const describe = ({ policy, condition, value }: StudyPoint): string =>
    `${policy}\n${conditionText(condition)}\nQ ${decimal(value)}`;
  const series = ranked(results).flatMap((policy, i, all) => {
    const own = points.filter((point) => point.policy === policy);
    const look = { ...place, stroke: policyColor(results, policy), dx: DODGE_PX * (i - (all.length - 1) / 2) };
    return [
      type === 'point' ? null : Plot.line(own, { ...look, y: 'value', sort: x, strokeWidth: 2 }),
      Plot.ruleX(
        own.filter(({ low }) => low !== null),
        { ...look, y1: 'low', y2: 'high', strokeWidth: 1.5, marker: 'tick' },
      ),
      Plot.dot(own, { ...look, y: 'value', r: 3, fill: look.stroke }),
    ];
  });
  const scale =
    type === 'point'
      ? { domain: values.map(valueText) }
      : { inset: 24, tickFormat: (value: number) => String(+value.toPrecision(6)) };
  return Plot.plot({
    width,
    height: 340,
    marginLeft: 48,
    marginTop: 30,
    marginBottom: 42,
    x: {
      type,
      label: type === 'log' ? `${key} (log scale)` : key,
      labelAnchor: 'center',
      labelArrow: 'none',
      ...scale,
      ...(type === 'log' && { ticks: values as number[] }),
    },
    y: { label: 'Mean Q', labelArrow: 'none', grid: true, nice: true, ticks: 6 },
    ...(facets.length > 1 && { fx: { domain: facets, label: null } }),
    marks: [
      Plot.ruleY([0], { strokeOpacity: 0.4 }),
      ...series,
      Plot.tip(points, Plot.pointer({ ...place, y: 'value', title: describe })),
    ],
  });
}

/** The task with those of its changes that the chart does not show. */
function taskBesideStudy({ baseTask, taskChanges = {} }: Results, condition: Condition): string | undefined {
  const others = Object.entries(taskChanges).filter(([key]) => !(key in condition));
  return others.length > 0 ? taskText({ baseTask, taskChanges: Object.fromEntries(others) }) : baseTask;
}

/** Q against the first varied option, if the results are of a study. Each value of the others has a facet. */
export function study(results: Results): Child {
  const { conditions } = results.summary;
  if (!conditions) return '';
  const [key] = Object.keys(conditions[0].condition);
  const points = studyPoints(conditions, key);
  const rows = ranked(results).flatMap((policy) => points.filter((point) => point.policy === policy));
  const ofEffect =
    (show: (effect: Estimate) => Child) =>
    ({ effect }: StudyPoint): Child =>
      effect ? show(effect) : '';
  const scenarios = baseScenarios(results);
  const title = `Q against ${key}`;
  const flown =
    scenarios.length > 1
      ? `mean of ${scenarios.join(', ')}`
      : (taskBesideStudy(results, conditions[0].condition) ?? scenarios[0]);
  return section(
    title,
    `A dot is the mean over ${counted(results.seeds.length, 'seed')}, and its bar the 95% interval. All conditions fly the same seeds, ` +
      'so a paired change can be clear where two bars overlap.',
    legend(policyKey(results)),
    panels(title, [{ title: flown, draw: (width) => chart(results, key, points, width) }], policyKey(results)),
    table('Conditions', rows, [
      { head: 'Policy', kind: 'text', cell: ({ policy }) => policyName(results, policy) },
      { head: 'Condition', kind: 'text', cell: ({ condition }) => breakable(conditionText(condition)) },
      { head: 'Mean Q', cell: (point) => element('strong', {}, withInterval(point)) },
      { head: 'Paired change from the first', cell: ofEffect(withInterval) },
      { head: 'Reads as', cell: ofEffect(verdict) },
    ]),
  );
}

import * as Plot from '@observablehq/plot';
import type { CurveChart, Curves } from '../../page.js';
import { legend, panels, seriesColor, type Panel } from '../shared/document.js';
import { embeddedJson, element, factList, swatch } from '../shared/dom.js';

/** A series with no more samples than this gets dots, without which a single sample would not show. */
const FEW_SAMPLES = 30;

const curves = JSON.parse(await embeddedJson()) as Curves;
const runs = curves.runs.map(({ name, rows, marked, facts = {} }, i) => ({
  name,
  color: seriesColor(i),
  rows: rows as readonly Record<string, unknown>[],
  marked: (marked ? [marked] : []) as readonly Record<string, unknown>[],
  facts,
}));

const short = (value: number): string =>
  value.toLocaleString('en-US', {
    notation: value !== 0 && Math.abs(value) < 1e-4 ? 'scientific' : 'compact',
    maximumSignificantDigits: 4,
  });

function everyMetric(): CurveChart[] {
  const numeric = runs.flatMap(({ rows }) =>
    rows.flatMap((row) => Object.keys(row).filter((field) => field !== curves.x && typeof row[field] === 'number')),
  );
  return [...new Set(numeric)].map((metric) => ({ metric }));
}

function panelsOf({ metric, title = metric, references = [] }: CurveChart): Panel[] {
  const [series, rings] = (['rows', 'marked'] as const).map((part) =>
    runs.map(({ name, color, [part]: rows }) =>
      rows.flatMap(({ [curves.x]: x, [metric]: y }) =>
        typeof x === 'number' && typeof y === 'number' ? [{ name, color, x, y }] : [],
      ),
    ),
  );
  const samples = series.flat();
  if (samples.length === 0) return [];
  const describe = ({ name, x, y }: (typeof samples)[number]): string =>
    `${name}\n${curves.x}: ${short(x)}\n${metric}: ${short(y)}`;
  const level = { y: 'value', text: 'name', frameAnchor: 'left', dx: 4, dy: -8 } as const;
  const draw = (width: number): Element =>
    Plot.plot({
      width,
      height: 240,
      marginLeft: 52,
      marginBottom: 40,
      x: { label: curves.x, labelAnchor: 'center', labelArrow: 'none', ticks: width / 90, tickFormat: short },
      y: { label: null, grid: true, nice: true, ticks: 5, tickFormat: short },
      marks: [
        Plot.ruleY(references, { y: 'value', strokeDasharray: '4 4', strokeOpacity: 0.6 }),
        series.map((line) => [
          Plot.line(line, { x: 'x', y: 'y', stroke: 'color', strokeWidth: 1.6 }),
          line.length <= FEW_SAMPLES ? Plot.dot(line, { x: 'x', y: 'y', fill: 'color', r: 2.5 }) : null,
        ]),
        Plot.dot(rings.flat(), {
          x: 'x',
          y: 'y',
          stroke: 'color',
          strokeWidth: 2,
          r: 7,
          ariaLabel: ({ name }) => `${name}: marked`,
        }),
        Plot.text(references, { ...level, fill: 'currentColor', stroke: 'white' }),
        Plot.tip(samples, Plot.pointer({ x: 'x', y: 'y', title: describe })),
      ],
    });
  return [{ title, draw }];
}

/** A column for each run, and a row for each of their facts. */
function runTable(): HTMLElement | '' {
  const names = [...new Set(runs.flatMap(({ facts }) => Object.keys(facts)))];
  if (names.length === 0) return '';
  const heads = runs.map(({ name, color }) => element('th', { scope: 'col' }, swatch(color, 'line'), name));
  const rows = names.map((name) =>
    element(
      'tr',
      {},
      element('th', { scope: 'row' }, name),
      ...runs.map(({ facts }) => element('td', {}, String(facts[name] ?? ''))),
    ),
  );
  const table = element(
    'table',
    {},
    element('thead', {}, element('tr', {}, element('td', {}), ...heads)),
    element('tbody', {}, ...rows),
  );
  return element('section', { class: 'runs', tabindex: '0' }, table);
}

const charts = (curves.charts ?? everyMetric()).flatMap(panelsOf);
const content =
  charts.length > 0
    ? panels(curves.title, charts, runs)
    : element('p', { class: 'muted' }, 'No metrics have been logged.');
document.body.append(
  element('header', {}, element('h1', {}, curves.title), factList(curves.facts ?? {})),
  element('main', {}, element('section', {}, runs.length > 1 ? legend(runs, 'line') : '', content), runTable()),
);

import * as Plot from '@observablehq/plot';
import type { CurveChart, Curves } from '../../page.js';
import { legend, panels, seriesColor, type Panel } from '../shared/document.js';
import { embeddedJson, element, factList } from '../shared/dom.js';

/** A series with no more samples than this gets dots, without which a single sample would not show. */
const FEW_SAMPLES = 30;

const curves = JSON.parse(await embeddedJson()) as Curves;
const runs = curves.runs.map(({ name, rows }, i) => ({
  name,
  color: seriesColor(i),
  rows: rows as readonly Record<string, unknown>[],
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
  const series = runs.map(({ name, color, rows }) =>
    rows.flatMap(({ [curves.x]: x, [metric]: y }) =>
      typeof x === 'number' && typeof y === 'number' ? [{ name, color, x, y }] : [],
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
        Plot.text(references, { ...level, fill: 'currentColor', stroke: 'white' }),
        Plot.tip(samples, Plot.pointer({ x: 'x', y: 'y', title: describe })),
      ],
    });
  return [{ title, draw }];
}

const charts = (curves.charts ?? everyMetric()).flatMap(panelsOf);
const content =
  charts.length > 0
    ? panels(curves.title, charts, runs)
    : element('p', { class: 'muted' }, 'No metrics have been logged.');
document.body.append(
  element('header', {}, element('h1', {}, curves.title), factList(curves.facts ?? {})),
  element('main', {}, element('section', {}, runs.length > 1 ? legend(runs, 'line') : '', content)),
);

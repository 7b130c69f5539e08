import type { ScenarioReport } from '../scenarios/check/report.js';
import { summarize, type SceneSummary } from '../scenarios/check/summary.js';
import type { SceneWithWarnings } from '../scenarios/check/warnings.js';
import { formatCount } from '../scenarios/limits.js';
import { saveScene, type SaveOptions } from '../scenarios/save.js';

const counted = (count: number, noun: string): string => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

/** Warnings go to standard error; the summary, with `more` lines under it, to standard output. */
function printSummary(
  summary: SceneSummary & { readonly warnings: readonly string[] },
  more: Record<string, string>,
  json = false,
): void {
  for (const warning of summary.warnings) console.error(`warning: ${warning}`);
  if (json) return console.log(JSON.stringify(summary, null, 2));
  const rows = {
    scene: summary.name,
    structure: `${counted(summary.triangles, 'triangle')}, ${summary.sizeM.map((side) => side.toFixed(1)).join(' × ')} m`,
    points: `${formatCount(summary.points)}, of which ${formatCount(summary.pointsInBoxes)} inside a box`,
    boxes: formatCount(summary.boxes),
    fleet: `${counted(summary.explorers, 'explorer')}, ${counted(summary.photographers, 'photographer')}`,
    budget: `${summary.budgetS} s`,
    ...more,
  };
  for (const [label, value] of Object.entries(rows)) console.log(`${label.padEnd(13)}${value}`);
}

export function printReport(report: ScenarioReport, json?: boolean): void {
  const { reachableQ, reachablePoints, seed, hash } = report;
  const reachable = `about ${formatCount(reachableQ)}, on ${counted(reachablePoints, 'point')}`;
  printSummary(report, { 'reachable Q': reachable, ...(seed !== null && { seed: String(seed) }), hash }, json);
}

export function saveAndReport(
  { scene, warnings }: SceneWithWarnings,
  folder: string,
  { json, ...options }: SaveOptions & { readonly json?: boolean },
): void {
  const path = saveScene(scene, folder, options);
  const summary = { path, ...summarize(scene), warnings };
  printSummary(summary, { written: path }, json);
}

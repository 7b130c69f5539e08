import { join } from 'node:path';
import { encodePng, renderScene } from '../envs/render/render.js';
import type { ScenarioReport } from '../scenarios/check/report.js';
import { summarizeScene, type SceneSummary } from '../scenarios/check/summary.js';
import type { SceneWithWarnings } from '../scenarios/check/warnings.js';
import { lockFolder } from '../files/lock.js';
import { withFilesRead } from '../files/read.js';
import { isSameFile } from '../files/same-file.js';
import { formatCount } from '../files/limits.js';
import { SAVED_FILES, saveInLockedFolder, type SaveOptions } from '../scenarios/storage/save.js';
import { InputError } from '../src/core/errors.js';
import { printable } from './text.js';

const PICTURE_FILE = 'preview.png';

const counted = (count: number, noun: string): string => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

/** Warnings go to standard error; the summary, with `more` lines under it, to standard output. */
function printSummary(
  summary: SceneSummary & { readonly warnings: readonly string[] },
  more: Record<string, string>,
  json = false,
): void {
  for (const warning of summary.warnings) console.error(`warning: ${printable(warning)}`);
  if (json) return console.log(JSON.stringify(summary, null, 2));
  const rows = {
    scene: summary.name,
    structure: `${counted(summary.triangles, 'triangle')}, ${summary.sizeM.map((side) => side.toFixed(1)).join(' × ')} m`,
    points: `${formatCount(summary.points)}, of which ${formatCount(summary.pointsInBoxes)} inside a box`,
    boxes: formatCount(summary.boxes),
    fleet: `${counted(summary.explorers, 'explorer')}, ${counted(summary.photographers, 'photographer')}`,
    budget: `${summary.budgetS} s`,
    physics: summary.physics,
    ...more,
  };
  for (const [label, value] of Object.entries(rows)) console.log(`${label.padEnd(13)}${printable(value)}`);
}

export function printReport(report: ScenarioReport, json?: boolean): void {
  const { reachableQ, reachablePoints, seed, hash } = report;
  const reachable = `about ${formatCount(reachableQ)}, on ${counted(reachablePoints, 'point')}`;
  printSummary(report, { 'reachable Q': reachable, ...(seed !== null && { seed: String(seed) }), hash }, json);
}

/** Saves a scene, with a picture of it if asked. Not even `force` replaces a file that the scene was made from. */
export async function saveAndReport(
  make: () => Promise<SceneWithWarnings>,
  folder: string,
  { json, withPicture, ...options }: SaveOptions & { readonly json?: boolean; readonly withPicture?: boolean },
): Promise<void> {
  // From the start, so that of two commands that overlap, the later does not replace the other's work unseen.
  const unlock = lockFolder(folder);
  try {
    const [{ scene, warnings }, inputs] = await withFilesRead(make);
    const lost = inputs.find((input) => SAVED_FILES.some((name) => isSameFile(input, join(folder, name))));
    if (lost) throw new InputError(`--out ${folder} would replace ${lost}, which is an input. Choose another folder.`);
    const extraFiles = withPicture ? { [PICTURE_FILE]: encodePng(renderScene(scene)) } : undefined;
    const path = saveInLockedFolder(scene, folder, { ...options, extraFiles });
    const picture = withPicture ? { picture: join(folder, PICTURE_FILE) } : undefined;
    const summary = { path, ...picture, ...summarizeScene(scene), warnings };
    printSummary(summary, { written: path, ...picture }, json);
  } finally {
    unlock();
  }
}

// Whether the files of a finished evaluation still say what its manifest vouches for.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import Papa from 'papaparse';
import { readText } from '../files/read.js';
import { codeHash } from '../src/core/code-hash.js';
import { InputError } from '../src/core/errors.js';
import { actionsFile, missionFile } from './file-names.js';
import { actionsHashIn, CSV_FILE, savedMissionIn } from './folder.js';
import { fingerprint, type Manifest } from './manifest.js';
import type { MissionResult } from './mission-result.js';
import { readResults, RESULTS_FILE } from './results-file.js';
import type { Results, Summary } from './results.js';

/** A spreadsheet that saves the CSV file again keeps fewer digits. */
const isClose = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-6 * Math.max(1, Math.abs(b));

const meansOf = ({ overall, scenarios }: Summary): number[] =>
  [overall, ...scenarios].flatMap(({ standings }) => standings.map(({ q }) => q.mean.value));

/** A file that has been changed, with the missions that the change is known to concern. */
export interface Alteration {
  readonly file: string;
  readonly missions: readonly number[];
}

/**
 * The files that differ. One that is missing claims nothing. `flown` has the new results, which count where they are
 * those of the manifest.
 */
export function audit(folder: string, manifest: Manifest, flown: Results, isConfirmed: boolean[]): Alteration[] {
  const places = flown.missions.map((_, i) => i);
  const isVouched = (mission: MissionResult | undefined, i: number): boolean =>
    mission !== undefined && fingerprint(mission) === manifest.fingerprints?.[i];

  function ofResults(): Alteration[] {
    const { missions, summary } = readResults(join(folder, RESULTS_FILE));
    const changed = places.filter((i) => !isVouched(missions[i], i));
    // Another release may work out its intervals in another way.
    const part =
      manifest.codeHash === codeHash() ? (whole: Summary): unknown => JSON.parse(JSON.stringify(whole)) : meansOf;
    const isSummaryRight = isConfirmed.includes(false) || isDeepStrictEqual(part(summary), part(flown.summary));
    const isRight = changed.length === 0 && missions.length === places.length && isSummaryRight;
    return isRight ? [] : [{ file: RESULTS_FILE, missions: changed }];
  }

  function ofCsv(): Alteration[] {
    const text = readText(join(folder, CSV_FILE));
    const { data } = Papa.parse<{ q?: string }>(text, { header: true, skipEmptyLines: true });
    const qOf = (i: number): number => Number(data[i]?.q?.replace(',', '.'));
    const changed = places.filter((i) => isConfirmed[i] && !isClose(qOf(i), flown.missions[i].q));
    return changed.length === 0 && data.length === places.length ? [] : [{ file: CSV_FILE, missions: changed }];
  }

  function check(file: string, alterations: () => Alteration[]): Alteration[] {
    try {
      return existsSync(join(folder, file)) ? alterations() : [];
    } catch (error) {
      if (error instanceof InputError) return [{ file, missions: [] }];
      throw error;
    }
  }
  const ofMission = (file: string, i: number, isRight: () => boolean): Alteration[] =>
    check(file, () => (isRight() ? [] : [{ file, missions: [i] }]));

  return [
    ...check(RESULTS_FILE, ofResults),
    ...check(CSV_FILE, ofCsv),
    ...places.flatMap((i) => [
      ...ofMission(missionFile(i), i, () => isVouched(savedMissionIn(folder, i)?.mission, i)),
      ...ofMission(actionsFile(i), i, () => actionsHashIn(folder, i) === manifest.actionHashes?.[i]),
    ]),
  ];
}

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { stringifyWithDeltas } from '../evaluation/recording/deltas.js';
import { RECORDING_FORMAT, type Recording } from '../evaluation/recording/recording.js';
import { missionTitle } from '../evaluation/recording/title.js';
import { RESULTS_VERSION, type Results } from '../evaluation/results.js';
import { withTasksAsKnown } from '../evaluation/stored-tasks.js';
import { summarize } from '../evaluation/summary.js';
import { checkVersion } from '../files/config.js';
import { InputError } from '../src/core/errors.js';
import { packagePath } from '../src/core/package.js';

const escapeText = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

/**
 * One offline HTML file. The data goes in as base64, so nothing in it can be read as markup, and the page's policy
 * forbids every request and every script but its own.
 */
export function page(bundle: 'replay' | 'report' | 'curves', title: string, json: string): string {
  const read = (suffix: string): string =>
    readFileSync(packagePath('dist', 'viewer', 'bundles', bundle + suffix), 'utf8');
  // Browsers hash a script after they have normalised its line ends.
  const script = read('.js').replace(/\r\n?/g, '\n');
  const hash = createHash('sha256').update(script).digest('base64');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeText(title)}</title>
<link rel="icon" href="data:,">
<style>${read('.css')}</style>
</head>
<body>
<noscript>This page needs JavaScript.</noscript>
<script id="data" type="application/gzip">${gzipSync(json).toString('base64')}</script>
<script type="module">${script}</script>
</body>
</html>
`;
}

/**
 * Makes the 3D replay of a mission.
 *
 * @param recording From `Recorder.finish` or `readRecording`.
 * @returns The text of one HTML file, which works offline.
 */
export function replayPage(recording: Recording): string {
  if (recording?.format !== RECORDING_FORMAT) {
    throw new InputError('replayPage takes a recording, from readRecording(path) or recorder.finish().');
  }
  return page('replay', `${missionTitle(recording)}: replay`, stringifyWithDeltas(recording));
}

/**
 * Makes the report of an evaluation. Results that hold bootstrap intervals get their intervals computed anew, and
 * those of 0.2.0 the name of their task.
 *
 * @param results From `evaluate` or `readResults`.
 * @returns The text of one HTML file, which works offline.
 */
export function reportPage(results: Results): string {
  checkVersion(results, RESULTS_VERSION, 'results');
  if (!results?.summary) throw new InputError('reportPage takes the results of evaluate() or readResults(path).');
  const summary = results.summary.intervalMethod === undefined ? summarize(results.missions) : results.summary;
  return page(
    'report',
    `Evaluation of ${results.policies.join(', ')}`,
    JSON.stringify(withTasksAsKnown({ ...results, summary })),
  );
}

export interface CurveChart {
  /** The field of the rows to draw. */
  readonly metric: string;
  readonly title?: string;
  /** Level lines, such as a baseline's score. */
  readonly references?: readonly { readonly name: string; readonly value: number }[];
}

export interface Curves {
  readonly title: string;
  /** The field of the rows that runs along every chart, such as `steps`. */
  readonly x: string;
  /** Each run is one line in each chart. A row is left out of the charts for which it has no number. */
  readonly runs: readonly {
    readonly name: string;
    readonly rows: readonly object[];
    /** A row that gets a ring, such as that of the best checkpoint. */
    readonly marked?: object;
    /** Its column in a table of the runs. */
    readonly facts?: Readonly<Record<string, string | number>>;
  }[];
  /** Left out, each numeric field gets a chart. */
  readonly charts?: readonly CurveChart[];
  /** Shown under the title. */
  readonly facts?: Readonly<Record<string, string | number>>;
}

/** Learning curves, as the text of one offline HTML file. */
export function curvesPage(curves: Curves): string {
  return page('curves', curves.title, JSON.stringify(curves));
}

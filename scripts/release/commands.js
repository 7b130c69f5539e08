// A user's session, which a release goes through once and each later build again.
import { spawnSync } from 'node:child_process';

/** What the release wrote. A later build writes elsewhere, and reads from here. */
export const WRITTEN = 'written';

/**
 * `OUT` is the folder for new files. `same` are the fields of the result whose values must not change either: those of
 * scenes and of scored logs, but not those of flights.
 */
export const COMMANDS = [
  { line: 'scenario list' },
  {
    line: 'scenario from-mesh inputs/tower.obj --out OUT/tower --units m --up z --scale 1 --ground 0 --points 60 --layout even --seed 1 --boxes single --explorers 1 --photographers 1 --budget 8 --mm-per-pixel 2 --name tower --force',
    same: ['triangles', 'points', 'sizeM'],
  },
  {
    line: 'import inputs/workspace --scene yard --out OUT/yard --skip-missing-meshes --force',
    same: ['triangles', 'points'],
  },
  { line: 'scenario check written/tower --seed 1', same: ['hash'] },
  { line: 'scenario check written/yard', same: ['hash'] },
  { line: 'scenario check mixed:tiny --seed 3', same: ['hash', 'triangles', 'points'] },
  {
    line: 'run --scenario written/tower --policy inputs/approach.mjs --seed 2 --profile fast --record OUT/flight.json.gz --score-csv OUT/score.csv',
  },
  { line: 'view written/flight.json.gz --out OUT/flight.html' },
  { line: 'score inputs/flight.jsonl --scenario written/tower --seed 0 --per-capture' },
  { line: 'score inputs/flight.jsonl --scenario written/tower', same: ['q', 'undelivered'] },
  { line: 'train --config inputs/train.yaml --out OUT/run --seed 1 --backend wasm --workers 1' },
  { line: 'train --out written/run --resume --backend wasm --workers 1' },
  { line: 'run --scenario written/tower --policy written/run/last.safetensors' },
  {
    line: 'eval --scenario written/tower --policy idle,inputs/approach.mjs --seeds 0-5 --profile fast --hang-timeout 30 --out OUT/eval --workers 1',
  },
  { line: 'eval --rerun written/eval/manifest.json --workers 1' },
  { line: 'eval --scenario written/yard --policy nobody --out OUT/none' },
];

/** Matches the commands that open a scenario, recording, flight log, config, run or evaluation of the release. */
export const READS_STORED = /^(scenario check|view|score|eval --rerun) .*written\/|^train |--policy written\//;

/** Each field of a JSON value, by its path, with its type. Null fits any type. */
function fieldsOf(value, path = '') {
  if (value === null) return [];
  if (typeof value !== 'object') return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) =>
    fieldsOf(inner, Array.isArray(value) ? `${path}[]` : `${path}.${key}`),
  );
}

/** Runs a command with a build's `cli`, and returns what a script could rely on. */
export function outcomeOf(cli, { line, same = [] }, cwd, out) {
  const words = line.replaceAll('OUT/', `${out}/`).split(' ');
  const { status, stdout, stderr } = spawnSync(process.execPath, [cli, ...words, '--json'], { cwd, encoding: 'utf8' });
  // `--per-capture` prints a value on each line.
  const lines = () =>
    stdout
      .trimEnd()
      .split('\n')
      .map((text) => JSON.parse(text));
  const result = words.includes('--per-capture') ? lines() : JSON.parse(stdout || 'null');
  const values = Object.fromEntries(same.map((field) => [field, result?.[field]]));
  return { status, stderr, fields: [...new Set(fieldsOf(result))], values };
}

import Papa from 'papaparse';
import type { TaskIdentity } from '../envs/task-identity.js';
import { valueText } from './condition.js';
import type { MissionResult } from './mission-result.js';

type CsvCell = string | number | boolean | null | undefined;

/** A spreadsheet runs text that starts with one of these, so such text gets a `'` in front. Numbers do not. */
const FORMULA_START = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/;

export const csvText = (rows: CsvCell[][]): string =>
  `${Papa.unparse(rows, { escapeFormulae: FORMULA_START, newline: '\n' })}\n`;

const fleetTotal = (field: 'idleS' | 'scoringS' | 'distanceM') => (mission: MissionResult) =>
  mission.metrics?.drones.reduce((total, drone) => total + drone[field], 0);

const COLUMNS: Record<string, (mission: MissionResult, task: TaskIdentity) => CsvCell> = {
  policy: ({ policy }) => policy,
  scenario: ({ scenario }) => scenario,
  seed: ({ seed }) => seed,
  status: ({ status }) => status,
  q: ({ q }) => q,
  qForfeit: ({ metrics }) => metrics?.qForfeit,
  qKeep: ({ metrics }) => metrics?.qKeep,
  reachableQ: ({ metrics }) => metrics?.reachableQ,
  reachableShare: ({ reachableShare }) => reachableShare,
  detected: ({ metrics }) => metrics?.detected,
  points: ({ metrics }) => metrics?.points,
  meanQuality: ({ metrics }) => metrics?.quality.mean,
  meanBlurQuality: ({ metrics }) => metrics?.quality.blur,
  meanResolutionQuality: ({ metrics }) => metrics?.quality.resolution,
  lossUnseen: ({ metrics }) => metrics?.loss.unseen,
  lossBlurred: ({ metrics }) => metrics?.loss.blurred,
  lossCoarse: ({ metrics }) => metrics?.loss.coarse,
  lossUndelivered: ({ metrics }) => metrics?.loss.undelivered,
  lossForfeited: ({ metrics }) => metrics?.loss.forfeited,
  crashes: ({ metrics }) => metrics?.crashes,
  scoringS: fleetTotal('scoringS'),
  idleS: fleetTotal('idleS'),
  distanceM: fleetTotal('distanceM'),
  bytesSent: ({ metrics }) => metrics?.bytesSent,
  simSeconds: ({ metrics }) => metrics?.simSeconds,
  trajectoryHash: ({ metrics }) => metrics?.trajectoryHash,
  wallS: ({ timings }) => timings?.wallS,
  plannerCpuS: ({ timings }) => timings?.plannerCpuS,
  error: ({ error }) => error,
  physics: ({ physics }) => physics,
  run: ({ run }) => run,
  task: (_, { task }) => task,
  baseTask: (_, { baseTask }) => baseTask,
  taskChanges: (_, { taskChanges }) => JSON.stringify(taskChanges),
  heldToTask: ({ heldToTask }) => heldToTask,
  messageBytes: ({ metrics }) => metrics?.messageBytes,
  gossipBytes: ({ metrics }) => metrics?.gossipBytes,
  keyframeBytes: ({ metrics }) => metrics?.keyframeBytes,
};

/** One row for each mission, with a last column for each varied key. `tasks` has the task of each scenario, by its name. */
export function resultsCsv(missions: readonly MissionResult[], tasks = new Map<string, TaskIdentity>()): string {
  const varied = Object.keys(missions[0]?.condition ?? {});
  const rows = missions.map((mission) => [
    ...Object.values(COLUMNS).map((cell) => cell(mission, tasks.get(mission.scenario) ?? {})),
    ...varied
      .map((key) => mission.condition?.[key])
      .map((value) => (typeof value === 'number' ? value : valueText(value))),
  ]);
  const head = [...Object.keys(COLUMNS), ...varied.map((key) => `condition.${key}`)];
  return csvText([head, ...rows]);
}

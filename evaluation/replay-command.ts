import { actionsFile } from './file-names.js';
import type { MissionResult } from './mission-result.js';
import type { Results } from './results.js';

const RECORDING = 'mission.json.gz';

/** As one word of a POSIX shell. */
const shellWord = (text: string): string => (/^[\w./:=+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

function commandOf(flags: readonly (readonly unknown[])[], { status }: MissionResult): string {
  const words = [...flags, ['record', RECORDING]].map(([flag, value]) => `--${flag} ${shellWord(String(value))}`);
  const [run, view] = [`npx caric-gym run ${words.join(' ')}`, `npx caric-gym view ${RECORDING}`];
  // A policy that throws ends `run` with an error, but its flight is recorded. One that cannot load leaves no recording.
  return status === 'ok' ? `${run} && ${view}` : `rm -f ${RECORDING}; ${run}; ${view}`;
}

/**
 * The shell command that flies a mission again and makes its replay, from the folder in which the evaluation ran. Null if
 * its scenario was an object in memory, or its policy was and left no actions.
 * Results without `inputs` have only names, which stand in for paths.
 */
export function replayCommand(results: Results, mission: MissionResult): string | null {
  const { inputs, policies, scenarios } = results;
  const { run = 1, seed, physics, condition = {} } = mission;
  const policy = inputs ? inputs.policies[policies.indexOf(mission.policy)][run - 1] : mission.policy;
  const input = inputs?.scenarios[scenarios.indexOf(mission.scenario)] ?? { ...results, source: mission.scenario };
  const { source, task, baseTask = task, profile = results.profile } = input;
  if (source === null) return null;
  if (policy === null) {
    if (inputs?.folder === undefined || !mission.heldToTask) return null;
    const isSame = (other: MissionResult): boolean =>
      (['policy', 'run', 'scenario', 'seed'] as const).every((key) => other[key] === mission[key]);
    return commandOf([['actions', `${inputs.folder}/${actionsFile(results.missions.findIndex(isSame))}`]], mission);
  }
  const flags = {
    ...(baseTask && { task: baseTask }),
    scenario: source,
    policy,
    seed,
    profile,
    physics,
  };
  const settings = Object.entries(condition).map(([key, value]) => ['set', `${key}=${JSON.stringify(value)}`]);
  return commandOf([...Object.entries(flags), ...settings], mission);
}

import type { MissionResult } from './mission-result.js';
import type { Results } from './results.js';

const RECORDING = 'mission.json.gz';

/** As one word of a POSIX shell. */
const shellWord = (text: string): string => (/^[\w./:=+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

/**
 * The shell command that flies a mission again and makes its replay, from the folder in which the evaluation ran. Null if
 * its policy or scenario was an object in memory. Results without `inputs` have only names, which stand in for paths.
 */
export function replayCommand(results: Results, mission: MissionResult): string | null {
  const { inputs, policies, scenarios } = results;
  const { run = 1, seed, physics = 'ideal', condition = {} } = mission;
  const policy = inputs ? inputs.policies[policies.indexOf(mission.policy)][run - 1] : mission.policy;
  const input = inputs?.scenarios[scenarios.indexOf(mission.scenario)] ?? { ...results, source: mission.scenario };
  const { source, task, baseTask = task, profile = results.profile } = input;
  if (policy === null || source === null) return null;
  const flags = {
    ...(baseTask && { task: baseTask }),
    scenario: source,
    policy,
    seed,
    profile,
    physics,
    record: RECORDING,
  };
  const settings = Object.entries(condition).map(([key, value]) => ['set', `${key}=${JSON.stringify(value)}`]);
  const words = [...Object.entries(flags), ...settings].map(([flag, value]) => `--${flag} ${shellWord(String(value))}`);
  // A policy that throws ends `run` with an error, but its flight is recorded.
  return `npx caric-gym run ${words.join(' ')}${mission.status === 'ok' ? ' &&' : ';'} npx caric-gym view ${RECORDING}`;
}

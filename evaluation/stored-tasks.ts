// Results of 0.2.0 have a task's name in `task` whatever was changed, and no `heldToTask`.
import { TASK_NAMES, type TaskName } from '../envs/node/tasks.js';
import { taskIdentity, type TaskIdentity } from '../envs/task-identity.js';
import { identityOfSweep } from './sweep-task.js';
import type { Results } from './results.js';
import { taskText } from './task-text.js';

/** Results that name their tasks only as far as what they hold bears out. Those of later releases stay as they are. */
export function withTasksAsKnown(results: Results): Results {
  const { task: only, inputs, missions, profile, summary, ...rest } = results;
  const tasks = inputs?.scenarios.map(({ task }) => task) ?? [];
  const isKnown = tasks.every((task) => TASK_NAMES.includes(task as TaskName));
  if (!inputs || !isKnown || missions.some(({ heldToTask }) => heldToTask !== undefined)) return results;

  // A policy with no source was Python's, which could be given other observations and actions without a trace.
  const isRecorded = inputs.policies.flat().every((source) => source !== null);
  const identities = inputs.scenarios.map(({ source, task }, i): TaskIdentity => {
    const name = results.scenarios[i];
    const physics = missions.find(({ scenario }) => scenario === name)?.physics;
    const identity = taskIdentity({ task: task as TaskName, scenario: source ?? { name }, profile, physics });
    return isRecorded ? identity : { baseTask: task, taskChanges: identity.taskChanges };
  });
  const names = results.scenarios.map((name, i) => (only === undefined ? (taskText(identities[i]) ?? name) : name));
  const renamed = <Part extends { scenario: string }>(part: Part): Part => ({
    ...part,
    scenario: names[results.scenarios.indexOf(part.scenario)],
  });
  return {
    ...rest,
    ...(only !== undefined && identityOfSweep(identities, names)),
    profile,
    scenarios: names,
    inputs: { ...inputs, scenarios: inputs.scenarios.map(({ source }, i) => ({ source, ...identities[i] })) },
    summary: { ...summary, scenarios: summary.scenarios.map(renamed) },
    missions: missions.map(renamed),
  };
}

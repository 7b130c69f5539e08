import { loadScenario, type ScenarioSource } from '../storage/load.js';
import { estimateReachable } from '../sampling/reachable-q.js';
import { checkScene } from './faults.js';
import { summarize, type SceneSummary } from './summary.js';
import { warningsOf } from './warnings.js';

export interface ScenarioReport extends SceneSummary {
  readonly hash: string;
  /** Of the scene that was checked, or null if every seed has the same. */
  readonly seed: number | null;
  /** An estimate of the Q of a fleet with all the time in the world. */
  readonly reachableQ: number;
  readonly reachablePoints: number;
  readonly warnings: readonly string[];
}

/** Throws an `InputError` for a scenario that is unfit to fly, and otherwise describes it. */
export async function checkScenario(source: ScenarioSource, seed = 0): Promise<ScenarioReport> {
  const scenario = await loadScenario(source);
  const scene = scenario.scene(seed);
  // Loading has refused a closed start that a file did not ask for. Any other is among the warnings.
  checkScene(scene, scenario.name, true);
  const reachable = estimateReachable(scene);
  const hopeless = reachable.points === 0 ? ['No point can be seen from anywhere that a drone can fly to.'] : [];
  return {
    ...summarize(scene),
    hash: scenario.hash,
    seed: scenario.generated ? seed : null,
    reachableQ: reachable.q,
    reachablePoints: reachable.points,
    warnings: [...warningsOf(scene), ...hopeless],
  };
}

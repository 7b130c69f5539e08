import { loadScenario, type ScenarioSource } from '../storage/load.js';
import { estimateReachable } from '../sampling/reachable-q.js';
import { checkScene } from './faults.js';
import { summarizeScene, type SceneSummary } from './summary.js';
import { warningsOf } from './warnings.js';

/** What `checkScenario` finds out about a scenario. */
export interface ScenarioReport extends SceneSummary {
  /** The scenario's content hash. */
  readonly hash: string;
  /** Of the scene that was checked, or null if every seed has the same. */
  readonly seed: number | null;
  /** An estimate of the highest Q that the scene allows with no time limit. */
  readonly reachableQ: number;
  /** How many interest points a drone can detect from somewhere that it can fly to. */
  readonly reachablePoints: number;
  /** What is legal in the scene, but may not be meant. */
  readonly warnings: readonly string[];
}

/**
 * Checks that a scenario is fit to fly.
 *
 * @param source Anything that `loadScenario` takes.
 * @param seed Picks the scene to check, if the scenario is generated.
 * @returns The scene's counts, its reachable Q and any warnings.
 * @throws `InputError` if it is unfit.
 */
export async function checkScenario(source: ScenarioSource, seed = 0): Promise<ScenarioReport> {
  const ofFiles: string[] = [];
  const scenario = await loadScenario(source, { onWarning: (message) => ofFiles.push(message) });
  const scene = scenario.scene(seed);
  // Loading has refused a closed start that a file did not ask for. Any other is among the warnings.
  checkScene(scene, scenario.name, true);
  const reachable = estimateReachable(scene);
  const hopeless = reachable.points === 0 ? ['No point can be seen from anywhere that a drone can fly to.'] : [];
  return {
    ...summarizeScene(scene),
    hash: scenario.hash,
    seed: scenario.generated ? seed : null,
    reachableQ: reachable.q,
    reachablePoints: reachable.points,
    warnings: [...ofFiles, ...warningsOf(scene), ...hopeless],
  };
}

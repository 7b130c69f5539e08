// Which missions of a folder need not be flown again.
import type { JobRunner } from '../jobs/job.js';
import { InputError } from '../src/core/errors.js';
import { ANOTHER_FOLDER, type EvaluationFolder } from './folder.js';
import { fingerprint } from './manifest.js';
import type { MissionResult } from './mission-result.js';
import type { EvaluationPlan } from './plan.js';
import { policyModules } from './policy-source.js';
import { flyMissions, type PlannedMission } from './sweep.js';

/** The folder's results, by each mission's index. */
export function savedMissions(planned: readonly PlannedMission[], folder?: EvaluationFolder): MissionResult[] {
  const missions: MissionResult[] = [];
  for (const { index, policy, scenario, seed } of planned) {
    const saved = 'fly' in policy ? undefined : folder?.load(index);
    if (saved?.policy === policy.name && saved.scenario === scenario.name && saved.seed === seed)
      missions[index] = saved;
  }
  return missions;
}

/**
 * A module's hash does not cover what it reads as it runs, such as its weights. So the best saved mission of each policy
 * that runs a module is flown again, and must end as it did.
 */
export async function confirmModules(
  plan: EvaluationPlan,
  planned: readonly PlannedMission[],
  saved: readonly (MissionResult | undefined)[],
  runner: JobRunner,
  out: string,
): Promise<void> {
  const qOf = ({ index }: PlannedMission): number => saved[index]?.q ?? 0;
  const samples = plan.policies
    .filter((policy) => 'reference' in policy && policyModules(policy.reference).length > 0)
    .flatMap((policy) =>
      planned
        .filter((mission) => mission.policy === policy && saved[mission.index]?.status === 'ok')
        .sort((a, b) => qOf(b) - qOf(a))
        .slice(0, 1),
    );
  const changes: string[] = [];
  await flyMissions(plan, samples, runner, false, (index, mission) => {
    if (fingerprint(mission) === fingerprint(saved[index] ?? mission)) return;
    const how = mission.error ? `now fails (${mission.error.split('\n')[0]})` : 'now flies differently';
    changes.push(`${mission.policy} ${how} on seed ${mission.seed}`);
  });
  if (changes.length === 0) return;
  throw new InputError(
    `${out} holds another evaluation: ${changes.sort().join('; ')}. A file that it reads may have changed, or it ` +
      `draws random numbers without the mission's seed. ${ANOTHER_FOLDER}`,
  );
}

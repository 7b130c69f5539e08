import { actorPolicy, TASKS, type SurfaceObservation, type TaskName } from '../../envs/node/index.js';
import { InputError } from '../../src/core/errors.js';
import type { Random } from '../../src/core/random.js';
import type { Policy } from '../../src/protocol/policy.js';
import { SurfaceScript } from './surface-script.js';
import { VoxelScript, type VoxelObservation } from './voxel-script.js';

/** What `ReactiveActor` reads: the observation of any `guided` task. */
export type ReactiveObservation = SurfaceObservation | VoxelObservation;

/** A scripted agent for the `guided` tasks. It reads `surfaces` in a `-v2` task, and `voxels` in a `-v1` task. */
export class ReactiveActor {
  private readonly onSurfaces: SurfaceScript;
  private readonly onVoxels: VoxelScript;

  constructor(random: Random) {
    this.onSurfaces = new SurfaceScript(random);
    this.onVoxels = new VoxelScript(random);
  }

  /** Takes one step's observation, and returns the action and the message to go with it. */
  act(observation: ReactiveObservation): { action: number[]; message: number[] } {
    return 'surfaces' in observation && 'clearance' in observation
      ? this.onSurfaces.act(observation)
      : this.onVoxels.act(observation as VoxelObservation);
  }
}

/** The settings of `reactivePolicy`. */
export interface ReactiveSettings {
  /** The `guided` task whose observations it gets. Default `team-v1`. */
  readonly task?: TaskName;
}

/** `ReactiveActor` on every drone, with exactly the observations and actions of a `guided` task. */
export function reactivePolicy({ task = 'team-v1' }: ReactiveSettings = {}): Policy {
  if (TASKS[task]?.action !== 'guided')
    throw new InputError(`reactive flies the guided tasks, and ${task} is not one.`);
  return actorPolicy('reactive', { task } as { task: 'team-v1' }, (_, random) => {
    const actor = new ReactiveActor(random);
    return (observation) => {
      const { action, message } = actor.act(observation);
      return observation.messages ? { action, message } : action;
    };
  });
}

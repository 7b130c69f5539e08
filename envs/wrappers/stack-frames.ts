import { mapValues } from '../../src/core/record.js';
import type { ByAgent, Env, ResetResult, StepResult } from '../env.js';
import { MASK_KEY } from '../node/agent-config.js';
import { Box, Dict, type Space } from '../spaces/index.js';
import { checkCount, MAX_FLAT_SIZE, type Bound } from '../spaces/space.js';
import { EnvWrapper } from './wrapper.js';

const MAX_FRAMES = 10_000;

type StackedParts = Record<string, unknown>;

function stackedSpace(space: Space, count: number): Space {
  if (space instanceof Dict) {
    return new Dict(
      mapValues<Space, Space>(space.spaces, (part, key) => (key === MASK_KEY ? part : stackedSpace(part, count))),
    );
  }
  if (!(space instanceof Box)) return space;
  const repeated = (bound: Bound): Bound =>
    typeof bound === 'number' ? bound : Array<Bound>(count).fill(bound).flat();
  return new Box(repeated(space.low), repeated(space.high), [count, ...space.shape], space.dtype);
}

function stacked(space: Space, frames: readonly unknown[]): unknown {
  if (space instanceof Dict) {
    return mapValues<Space, unknown>(space.spaces, (part, key) => {
      const values = frames.map((frame) => (frame as StackedParts)[key]);
      return stacked(part, key === MASK_KEY ? values.slice(-1) : values);
    });
  }
  if (!(space instanceof Box)) return frames.at(-1);
  const out = space.zeros();
  frames.forEach((frame, i) => out.set(frame as Float32Array, (i * out.length) / frames.length));
  return out;
}

class FrameStackWrapper<Observation, Action> extends EnvWrapper<Observation, Action, ByAgent<Observation[]>> {
  private readonly space: Space<Observation>;

  constructor(
    env: Env<Observation, Action>,
    private readonly count: number,
  ) {
    super(env, `${count} stacked frames`, {});
    this.space = stackedSpace(env.observationSpace(), count) as Space<Observation>;
  }

  override observationSpace(agent?: string): Space<Observation> {
    // Throws on an unknown name.
    this.inner.observationSpace(agent);
    return this.space;
  }

  protected afterReset({ observations }: ResetResult<Observation>): void {
    this.memory = mapValues(observations, (first) => Array<Observation>(this.count).fill(first));
  }

  protected afterStep({ observations }: StepResult<Observation>): void {
    for (const agent in observations) this.memory[agent] = [...this.memory[agent].slice(1), observations[agent]];
  }

  protected override present(observations: ByAgent<Observation>): ByAgent<Observation> {
    return mapValues(observations, (_, agent) => stacked(this.space, this.memory[agent]) as Observation);
  }
}

/**
 * Gives each array a leading axis with the last `count` observations, oldest first. After a reset all are the first.
 * `action_mask` and `Discrete` parts stay as they are.
 */
export function stackFrames<Observation, Action>(
  env: Env<Observation, Action>,
  count: number,
): Env<Observation, Action> {
  const most = Math.min(MAX_FRAMES, Math.floor(MAX_FLAT_SIZE / env.observationSpace().flatSize));
  checkCount(count, 1, 'The count of frames', most);
  return new FrameStackWrapper(env, count);
}

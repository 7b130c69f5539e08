// The native side of python/bench/batched.py. It flies one round for each line of standard input.
import { createInterface } from 'node:readline';
import { makeVectorEnv, VIEWPOINT, type Dict, type EnvOptions } from '../../envs/index.js';
import { tuneHeapForSteps } from '../../src/core/heap.js';
import { cpuSeconds } from './timing.js';

interface VectorCase {
  readonly options: EnvOptions;
  readonly count: number;
  readonly workers: number;
  readonly steps: number;
  /** One drone's action, with no message. Without it, each drone takes the first candidate on offer. */
  readonly action: number[] | null;
}

// As the server does.
tuneHeapForSteps();
const { options, count, workers, steps, action } = JSON.parse(process.argv[2]) as VectorCase;
const vector = await makeVectorEnv(options, { count, workers });
const slots = count * vector.possibleAgents.length;
const bare = action && Float32Array.from(Array<number[]>(slots).fill(action).flat());
const { spaces } = vector.actionSpace as Partial<Dict>;
const held = bare && spaces ? { action: bare, message: new Float32Array(slots * spaces.message.flatSize) } : bare;

function firstChoices(observations: unknown): Int32Array {
  const masks = (observations as { action_mask: Uint8Array }).action_mask;
  const { FIRST_CANDIDATE } = VIEWPOINT;
  return new Int32Array(slots).map(
    (_, slot) => FIRST_CANDIDATE * masks[(slot * masks.length) / slots + FIRST_CANDIDATE],
  );
}

for await (const seed of createInterface(process.stdin)) {
  let step = await vector.reset({ seed: Number(seed) });
  const [startMs, startCpuS] = [performance.now(), cpuSeconds()];
  for (let i = 0; i < steps; i++) step = await vector.step((held ?? firstChoices(step.observations)) as never);
  const [wallS, cpuS] = [(performance.now() - startMs) / 1000, cpuSeconds() - startCpuS];
  const { odometry } = step.observations as unknown as { odometry: Float32Array };
  console.log(JSON.stringify({ wallS, cpuS, odometry: [...odometry] }));
}
await vector.close();

import { InputError, messageOf } from '../../src/core/errors.js';
import { Random } from '../../src/core/random.js';
import { MASK_KEY } from '../node/agent-config.js';
import { checkResetOptions, checkSeed, drawTrainingSeed, entropySeed } from '../seeds.js';
import type { Box, Space } from '../spaces/index.js';
import { takeActions } from './actions.js';
import { BufferAllocator, writeSlot, type Batch, type BatchArrays } from './batch.js';
import type { BufferLayout, Finals, Outputs, SharedBlocks, VectorStep } from './buffers.js';
import type { BatchEpisodeOptions, BatchRequest } from './batch-runner.js';

/** Something that runs a share of the environments, in this thread or in another. */
export interface ShardRunner {
  run(order: BatchRequest): void | Promise<void>;
  close?(): Promise<void>;
}

/** A batch of actions in which plain arrays may stand for typed ones. */
export type BatchInput<Action> = Action extends number | ArrayLike<number>
  ? ArrayLike<number>
  : { [Key in keyof Action]: BatchInput<Action[Key]> };

const copyOf = (block: ArrayBufferLike): BufferAllocator => new BufferAllocator(new Uint8Array(block).slice().buffer);

/** Many environments that step together. One whose episode ends is reset within the same step. */
export class VectorEnv<Observation = unknown, Action = unknown> {
  /** The number of environments. */
  readonly count: number;
  readonly possibleAgents: readonly string[];
  /** Of one agent. */
  readonly observationSpace: Space<Observation>;
  readonly actionSpace: Space<Action>;
  readonly stateSpace: Box;

  /** @internal Whether an environment that has just been autoreset sits out one step, as in Gymnasium's next-step mode. */
  holdFresh = false;

  private readonly actions: BatchArrays;
  private readonly outputs: Outputs;
  private readonly finals: Finals;
  private samplers: Random[] = [];
  private busy = false;
  private closedBecause: string | undefined;

  /** @internal Use `makeVectorEnv`. */
  constructor(
    private readonly layout: BufferLayout,
    private readonly blocks: SharedBlocks,
    private readonly runners: readonly ShardRunner[],
    private readonly reuseBuffers: boolean,
  ) {
    this.count = layout.count;
    this.possibleAgents = layout.env.possibleAgents;
    this.observationSpace = layout.env.observationSpace() as Space<Observation>;
    this.actionSpace = layout.env.actionSpace() as Space<Action>;
    this.stateSpace = layout.env.stateSpace;
    this.actions = layout.actions(new BufferAllocator(blocks.actions));
    this.outputs = layout.outputs(new BufferAllocator(blocks.outputs));
    this.finals = layout.finals(new BufferAllocator(blocks.finals));
  }

  /**
   * With one number, each environment gets a training seed drawn from that number and its own index. With a list, each
   * gets its entry. With none, the first reset draws from the system's entropy, and later ones go on to new episodes.
   * The other options hold until an environment's next autoreset, and a bad one closes the batch.
   */
  async reset(
    options: { seed?: number | readonly number[] } & BatchEpisodeOptions = {},
  ): Promise<VectorStep<Observation>> {
    this.checkIdle();
    checkResetOptions(options);
    const { seed: given, ...changes } = options;
    const seed = given ?? (this.samplers.length > 0 ? undefined : entropySeed());
    if (seed === undefined) return this.run({ kind: 'reset', seeds: [], changes });
    const seeds = Array.isArray(seed) ? seed.map(checkSeed) : this.spread(checkSeed(seed));
    if (seeds.length !== this.count) {
      throw new InputError(`seed must be one number or a list of ${this.count}, but is a list of ${seeds.length}.`);
    }
    this.samplers = seeds.map((each) => new Random(each, 'actions'));
    return this.run({ kind: 'reset', seeds, changes });
  }

  /** Takes a flat [environment, agent, ...shape] array for each part of the action. Dead agents' places are ignored. */
  async step(actions: BatchInput<Action>): Promise<VectorStep<Observation>> {
    this.checkStarted();
    takeActions(actions, this.actions, this.layout, this.outputs, this.holdFresh);
    return this.run({ kind: 'step', holdFresh: this.holdFresh });
  }

  /** Random actions that keep to the masks, from a stream for each environment that `reset` seeds. */
  sampleActions(): Batch<Action> & BatchInput<Action> {
    this.checkStarted();
    const { slots } = this.layout;
    const batch = this.layout.actions(new BufferAllocator(new ArrayBuffer(this.blocks.actions.byteLength)));
    const masks = (this.outputs.observations as Record<string, Uint8Array | undefined>)[MASK_KEY];
    for (let slot = 0; slot < slots; slot++) {
      const mask = masks?.subarray((slot * masks.length) / slots, ((slot + 1) * masks.length) / slots);
      const random = this.samplers[Math.floor(slot / this.possibleAgents.length)];
      writeSlot(batch, slot, slots, this.actionSpace.draw(random, mask));
    }
    return batch as Batch<Action> & BatchInput<Action>;
  }

  /** Ends the workers. */
  async close(): Promise<void> {
    this.closedBecause ??= 'close() was called.';
    await Promise.all(this.runners.map((runner) => runner.close?.()));
  }

  private spread(seed: number): number[] {
    return Array.from({ length: this.count }, (_, index) => drawTrainingSeed(new Random(seed, `environment/${index}`)));
  }

  private checkIdle(): void {
    if (this.closedBecause) throw new InputError(`This vector environment is closed: ${this.closedBecause}`);
    if (this.busy) throw new InputError('The last reset() or step() is still running. Await it first.');
  }

  private checkStarted(): void {
    this.checkIdle();
    if (this.samplers.length === 0) throw new InputError('Call reset() first.');
  }

  private async run(order: BatchRequest): Promise<VectorStep<Observation>> {
    this.busy = true;
    try {
      await Promise.all(this.runners.map((runner) => runner.run(order)));
    } catch (error) {
      // Some environments have stepped and others have not, so the batch cannot go on.
      this.closedBecause ??= messageOf(error);
      await this.close();
      throw error;
    } finally {
      this.busy = false;
    }
    const { layout, blocks, outputs, reuseBuffers } = this;
    let final: Finals | null = null;
    if (outputs.terminations.includes(1) || outputs.truncations.includes(1)) {
      final = reuseBuffers ? this.finals : layout.finals(copyOf(blocks.finals));
    }
    return { ...(reuseBuffers ? outputs : layout.outputs(copyOf(blocks.outputs))), final } as VectorStep<Observation>;
  }
}

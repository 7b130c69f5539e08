import { InputError } from '../../src/core/errors.js';
import { recordOf } from '../../src/core/record.js';
import type { Env } from '../env.js';
import { BufferAllocator, type Batch, type BatchArrays } from './batch.js';

const GIB = 2 ** 30;
/** A step's result is copied whole, and must fit one frame to Python. */
const MAX_BLOCK_GIB = 2;

/** What ended in a step, before autoreset replaced it. Only the places of what ended are meaningful. */
interface FinalStep<Observation> {
  /** Of the agents that were terminated or truncated. */
  observations: Batch<Observation>;
  /** Of the environments in which an agent was. Empty unless `state` is on. */
  states: Float32Array;
}

/** Arrays for each agent are [environment, agent], with the agents in the order of `possibleAgents`. */
export interface VectorStep<Observation> {
  /** To act on next. After an autoreset they are of the new episode. Zero for an agent that is not alive. */
  observations: Batch<Observation>;
  /** 1 for each agent that takes part in the next step. */
  alive: Uint8Array;
  needsDecision: Uint8Array;
  /** [environment, state], to go with `observations`. Empty unless `state` is on. */
  states: Float32Array;
  /** For each environment, the seed of the episode that `observations` belong to. */
  seeds: Float64Array;

  /** 1 for each agent that took part in this step. Count only these in a loss. */
  acted: Uint8Array;
  rewards: Float64Array;
  terms: Record<string, Float64Array>;
  terminations: Uint8Array;
  truncations: Uint8Array;
  commandRejected: Uint8Array;
  actionReplaced: Uint8Array;
  /** For each environment: 1 if its episode ended in this step, and it was reset. */
  episodeEnded: Uint8Array;
  /** For each environment, at the end of this step and before any autoreset. */
  q: Float64Array;
  timeS: Float64Array;
  elapsedS: Float64Array;
  /** Null unless some agent was terminated or truncated in this step. */
  final: FinalStep<Observation> | null;
}

export type Outputs = Omit<VectorStep<unknown>, 'final' | 'observations'> & { observations: BatchArrays };

export interface Finals {
  observations: BatchArrays;
  states: Float32Array;
}

/** The memory that the threads of a vector environment share. */
export interface SharedBlocks {
  readonly actions: ArrayBufferLike;
  readonly outputs: ArrayBufferLike;
  readonly finals: ArrayBufferLike;
}

/** Where each array lies in the shared blocks. Every thread works this out alike from one of its environments. */
export class BufferLayout {
  readonly slots: number;

  constructor(
    readonly env: Env,
    readonly count: number,
    readonly withState: boolean,
  ) {
    this.slots = count * env.possibleAgents.length;
  }

  allocate(Block: new (bytes: number) => ArrayBufferLike): SharedBlocks {
    const block = (layOut: (allocator: BufferAllocator) => unknown): ArrayBufferLike => {
      const allocator = new BufferAllocator();
      layOut(allocator);
      if (allocator.byteLength > MAX_BLOCK_GIB * GIB) {
        throw new InputError(
          `count must be lower, or the observations smaller: a step of ${this.count} environments takes ` +
            `${(allocator.byteLength / GIB).toFixed(1)} GiB, and the limit is ${MAX_BLOCK_GIB}.`,
        );
      }
      return new Block(allocator.byteLength);
    };
    return {
      actions: block((allocator) => this.actions(allocator)),
      outputs: block((allocator) => this.outputs(allocator)),
      finals: block((allocator) => this.finals(allocator)),
    };
  }

  actions(allocator: BufferAllocator): BatchArrays {
    return allocator.batch(this.env.actionSpace(), this.slots);
  }

  finals(allocator: BufferAllocator): Finals {
    return {
      observations: allocator.batch(this.env.observationSpace(), this.slots),
      states: allocator.array<Float32Array>(
        Float32Array,
        this.withState ? this.count * this.env.stateSpace.flatSize : 0,
      ),
    };
  }

  outputs(allocator: BufferAllocator): Outputs {
    const { count, slots } = this;
    const flags = (length: number): Uint8Array => allocator.array<Uint8Array>(Uint8Array, length);
    const numbers = (length: number): Float64Array => allocator.array<Float64Array>(Float64Array, length);
    return {
      ...this.finals(allocator),
      alive: flags(slots),
      needsDecision: flags(slots),
      seeds: numbers(count),
      acted: flags(slots),
      rewards: numbers(slots),
      terms: recordOf(this.env.rewardTerms, () => numbers(slots)),
      terminations: flags(slots),
      truncations: flags(slots),
      commandRejected: flags(slots),
      actionReplaced: flags(slots),
      episodeEnded: flags(count),
      q: numbers(count),
      timeS: numbers(count),
      elapsedS: numbers(count),
    };
  }
}

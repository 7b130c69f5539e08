import { recordOf } from '../../src/core/record.js';
import type { Env, EpisodeOptions, Info, ResetResult, StepResult } from '../env.js';
import { MASK_KEY } from '../node/agent-config.js';
import { BufferAllocator, readSlot, writeSlot, type BatchArray, type BatchArrays } from './batch.js';
import { BufferLayout, type Finals, type Outputs, type SharedBlocks } from './buffers.js';

/** Which environments of the batch one thread runs. */
export interface BatchSlice {
  readonly first: number;
  readonly size: number;
  /** Of the whole batch. */
  readonly count: number;
  readonly withState: boolean;
  readonly blocks: SharedBlocks;
}

/** What a reset of a batch can change for the episodes that it starts. It must be plain data, to reach the threads. */
export interface BatchEpisodeOptions extends EpisodeOptions {
  /** A built-in name. */
  readonly scenario?: string;
}

/** `seeds` has an entry for each environment of the whole batch. */
export type BatchRequest =
  | { kind: 'reset'; seeds: readonly (number | undefined)[]; changes: BatchEpisodeOptions }
  | { kind: 'step'; holdFresh: boolean };

/** Runs some environments: actions come from the shared buffers, and results go to them. */
export class EnvBatchRunner {
  private readonly layout: BufferLayout;
  private readonly actions: BatchArrays;
  private readonly outputs: Outputs;
  private readonly finals: Finals;
  private readonly names: readonly string[];

  constructor(
    private readonly envs: readonly Env[],
    private readonly plan: BatchSlice,
  ) {
    this.layout = new BufferLayout(envs[0], plan.count, plan.withState);
    this.actions = this.layout.actions(new BufferAllocator(plan.blocks.actions));
    this.outputs = this.layout.outputs(new BufferAllocator(plan.blocks.outputs));
    this.finals = this.layout.finals(new BufferAllocator(plan.blocks.finals));
    this.names = envs[0].possibleAgents;
  }

  run(order: BatchRequest): void {
    this.envs.forEach((env, i) => {
      const index = this.plan.first + i;
      if (order.kind === 'step' && !(order.holdFresh && this.outputs.episodeEnded[index])) return this.step(env, index);
      this.writeOutcome(index);
      this.outputs.episodeEnded[index] = 0;
      if (order.kind === 'reset') this.writeNext(env, index, env.reset({ ...order.changes, seed: order.seeds[index] }));
    });
  }

  private step(env: Env, index: number): void {
    const { names, finals, layout } = this;
    const space = env.actionSpace();
    const slotOf = (agent: string): number => index * names.length + names.indexOf(agent);
    const step = env.step(recordOf(env.agents, (agent) => readSlot(space, this.actions, slotOf(agent))));
    this.writeOutcome(index, step);
    const ended = Object.keys(step.infos).filter((agent) => step.terminations[agent] || step.truncations[agent]);
    for (const agent of ended) writeSlot(finals.observations, slotOf(agent), layout.slots, step.observations[agent]);
    if (ended.length > 0 && layout.withState) writeSlot(finals.states, index, layout.count, env.state());
    this.outputs.episodeEnded[index] = Number(env.ended);
    this.writeNext(env, index, env.ended ? env.reset() : step);
  }

  /** What happened in a step, or zeros after a reset. */
  private writeOutcome(index: number, step?: StepResult<unknown>): void {
    const { names, outputs } = this;
    let anyInfo: Info | undefined;
    names.forEach((agent, i) => {
      const slot = index * names.length + i;
      const info = step?.infos[agent];
      anyInfo ??= info;
      outputs.acted[slot] = info ? 1 : 0;
      outputs.rewards[slot] = step?.rewards[agent] ?? 0;
      outputs.terminations[slot] = step?.terminations[agent] ? 1 : 0;
      outputs.truncations[slot] = step?.truncations[agent] ? 1 : 0;
      outputs.commandRejected[slot] = info?.commandRejected ? 1 : 0;
      outputs.actionReplaced[slot] = info?.actionReplaced ? 1 : 0;
      for (const term in outputs.terms) outputs.terms[term][slot] = info?.terms[term] ?? 0;
    });
    outputs.q[index] = anyInfo?.q ?? 0;
    outputs.timeS[index] = anyInfo?.timeS ?? 0;
    outputs.elapsedS[index] = anyInfo?.elapsedS ?? 0;
  }

  /** What the next step starts from. */
  private writeNext(env: Env, index: number, { observations, infos }: ResetResult<unknown>): void {
    const { names, outputs, layout } = this;
    const { agents } = env;
    const masks = (outputs.observations as Record<string, BatchArray | undefined>)[MASK_KEY];
    names.forEach((agent, i) => {
      const slot = index * names.length + i;
      const alive = agents.includes(agent);
      outputs.alive[slot] = Number(alive);
      outputs.needsDecision[slot] = Number(alive && infos[agent].needsDecision);
      writeSlot(outputs.observations, slot, layout.slots, alive ? observations[agent] : undefined);
      // A softmax over an empty mask would be NaN.
      if (!alive && masks) masks[(slot * masks.length) / layout.slots] = 1;
    });
    outputs.seeds[index] = env.seed;
    if (layout.withState) writeSlot(outputs.states, index, layout.count, env.state());
  }
}

import { InputError } from '../../src/core/errors.js';
import type { Mission } from '../../src/mission/mission.js';
import type { ByAgent, Env, ResetOptions, ResetResult, StepResult } from '../env.js';
import type { ActionInput, NodeSettings } from '../node/index.js';
import type { RenderOptions, RgbImage } from '../render/render.js';
import { openEnvelope, sealEnvelope } from '../snapshot/envelope.js';
import { decodeGraph, encodeGraph, noKnownObjects } from '../snapshot/object-graph.js';
import type { Box, Space } from '../spaces/index.js';

/** Passes everything on to an inner environment. A subclass keeps all its state in `memory`, which snapshots save. */
export abstract class EnvWrapper<Observation, Action, Memory> implements Env<Observation, Action> {
  private begun = false;

  constructor(
    protected readonly inner: Env<Observation, Action>,
    /** Names the wrapper and its settings, so that another's snapshot is refused. */
    private readonly signature: string,
    protected memory: Memory,
  ) {}

  get possibleAgents(): readonly string[] {
    return this.inner.possibleAgents;
  }

  get agents(): readonly string[] {
    return this.inner.agents;
  }

  get ended(): boolean {
    return this.inner.ended;
  }

  get seed(): number {
    return this.inner.seed;
  }

  get mission(): Mission {
    return this.inner.mission;
  }

  get settings(): NodeSettings {
    return this.inner.settings;
  }

  get rewardTerms(): readonly string[] {
    return this.inner.rewardTerms;
  }

  get stateSpace(): Box {
    return this.inner.stateSpace;
  }

  observationSpace(agent?: string): Space<Observation> {
    return this.inner.observationSpace(agent);
  }

  actionSpace(agent?: string): Space<Action> {
    return this.inner.actionSpace(agent);
  }

  reset(options?: ResetOptions): ResetResult<Observation> {
    const result = this.inner.reset(options);
    this.begun = true;
    this.afterReset(result);
    return { ...result, observations: this.present(result.observations) };
  }

  step(actions: Readonly<ByAgent<ActionInput<Action>>>): StepResult<Observation> {
    if (!this.begun) throw new InputError('Call reset() on the wrapper before step().');
    const result = this.inner.step(actions);
    this.afterStep(result);
    return { ...result, observations: this.present(result.observations) };
  }

  protected abstract afterReset(result: ResetResult<Observation>): void;

  /** May change the rewards and infos in place. */
  protected abstract afterStep(result: StepResult<Observation>): void;

  /** What the wrapper shows for the inner environment's present observations. It changes no memory. */
  protected present(observations: ByAgent<Observation>): ByAgent<Observation> {
    return observations;
  }

  state(): Float32Array {
    return this.inner.state();
  }

  render(options?: RenderOptions): Uint8Array {
    return this.inner.render(options);
  }

  renderRgb(options?: RenderOptions): RgbImage {
    return this.inner.renderRgb(options);
  }

  snapshot(): Uint8Array {
    const graph = encodeGraph({ inner: this.inner.snapshot(), memory: this.memory }, noKnownObjects());
    return sealEnvelope(this.signature, { seed: this.seed, graph });
  }

  restore(snapshot: Uint8Array): ByAgent<Observation> {
    const { graph } = openEnvelope(snapshot, this.signature);
    const { inner, memory } = decodeGraph(graph, noKnownObjects()) as { inner: Uint8Array; memory: Memory };
    const observations = this.inner.restore(inner);
    this.memory = memory;
    this.begun = true;
    return this.present(observations);
  }
}

import type { Scenario } from '../scenarios/model/scenario.js';
import { SEEDS } from '../scenarios/model/seeds.js';
import { scenarioAtHand } from '../scenarios/storage/load.js';
import { Arena } from '../src/core/arena.js';
import { InputError } from '../src/core/errors.js';
import { Random } from '../src/core/random.js';
import type { Mission } from '../src/mission/mission.js';
import type { Message } from '../src/protocol/message.js';
import type { NodePolicy } from '../src/protocol/policy.js';
import type { ByAgent, Env, ResetOptions, ResetResult, StepResult } from './env.js';
import { Episode } from './episode.js';
import type { NodeSettings } from './node/index.js';
import type { OnboardComputer } from './node/onboard-computer.js';
import type { EnvOptions } from './options.js';
import { resolveEnvConfig, type ResolvedEnvConfig } from './env-config.js';
import { encodePng, renderScene, type RenderOptions, type RgbImage } from './render/render.js';
import { checkResetOptions, checkSeed, drawTrainingSeed, entropySeed } from './seeds.js';
import { SnapshotCodec } from './snapshot/codec.js';
import { spaceFromJson, type Box, type Space } from './spaces/index.js';
import { checkOneOf } from './spaces/space.js';
import { stateOf, stateSpaceOf } from './state.js';

/** The environment's public face: it guards the order of calls, and leaves the flying to an `Episode`. */
export class CaricEnv implements Env {
  readonly possibleAgents: readonly string[];
  readonly settings: NodeSettings;
  readonly rewardTerms: readonly string[];
  readonly stateSpace: Box;
  readonly config: ResolvedEnvConfig;
  private readonly actionSpaces: readonly Space[];
  private snapshotCodec: SnapshotCodec | undefined;
  private seeds: Random | undefined;
  private episode: Episode | undefined;
  /** The one memory of all episodes, where the caller keeps nothing. */
  private arena: Arena | undefined;

  constructor(options: EnvOptions, scenario: Scenario) {
    const config = (this.config = resolveEnvConfig(options, scenario));
    this.possibleAgents = config.agents;
    this.settings = Object.freeze(config.agentConfig.settings);
    this.rewardTerms = config.terms.map(({ name }) => name);
    this.stateSpace = stateSpaceOf(config.fleet.length);
    this.actionSpaces = config.fleet.map(() => spaceFromJson(config.agentConfig.actionSpace.toJSON()));
  }

  get agents(): readonly string[] {
    return this.episode?.agents.map(({ name }) => name) ?? [];
  }

  get ended(): boolean {
    return this.episode?.ended ?? true;
  }

  get seed(): number {
    return this.mission.seed;
  }

  get mission(): Mission {
    return this.begun().mission;
  }

  /** The nodes that the policy runs, by name. */
  get programs(): ReadonlyMap<string, NodePolicy> {
    return this.begun().programs;
  }

  /** What each agent that has not ended knows, by name. */
  get computers(): ReadonlyMap<string, OnboardComputer> {
    return new Map(this.begun().agents.map(({ name, node }) => [name, node.drone]));
  }

  /** For each row of an agent's latest `messages`, the radio message that filled it: who sent it, and when. */
  heardBy(agent: string): (Message | undefined)[] {
    const found = this.begun().agents.find(({ name }) => name === agent);
    return found?.node.drone.kernel.heard() ?? [];
  }

  /**
   * For a caller that keeps no observation past the next step, and no mission past the next reset. Observations are then
   * views, and each episode reuses the memory of the last. Where a user's code might keep either, nothing changes.
   */
  reuseMemory(): void {
    if (this.config.isBuiltIn) this.arena ??= new Arena();
  }

  observationSpace(agent?: string): Space {
    if (agent !== undefined) checkOneOf(agent, this.possibleAgents, 'The agent');
    return this.config.agentConfig.observationSpace;
  }

  actionSpace(agent?: string): Space {
    if (agent !== undefined) checkOneOf(agent, this.possibleAgents, 'The agent');
    return this.actionSpaces[this.config.fleet.indexOf(agent ?? this.possibleAgents[0] ?? this.config.fleet[0])];
  }

  reset(options: ResetOptions = {}): ResetResult<unknown> {
    checkResetOptions(options);
    const { seed: givenSeed, scenario, ...rest } = options;
    const other = scenario === undefined ? undefined : scenarioAtHand(scenario);
    const changed = Object.entries(rest).filter(([, value]) => value !== undefined);
    const changes = changed.length > 0 ? Object.fromEntries(changed) : undefined;
    const seed = givenSeed === undefined ? this.nextSeed() : checkSeed(givenSeed);
    const scene = this.config.scene(seed, other, changes);
    if (givenSeed !== undefined || !this.seeds) this.seeds = new Random(seed, 'episodes');
    this.episode = undefined;
    const episode = new Episode(this.config, scene, seed, Boolean(other ?? changes), this.arena?.clear());
    const observations = episode.observations(!this.arena);
    this.episode = episode;
    this.seedActionSpaces();
    return {
      observations,
      infos: Object.fromEntries(episode.agents.map((agent) => [agent.name, episode.infoOf(agent)])),
    };
  }

  step(actions: unknown): StepResult<unknown> {
    const episode = this.begun();
    if (episode.ended) throw new InputError('The episode has ended. Call reset() before step().');
    const checked = episode.check(actions);
    try {
      return episode.step(checked, !this.arena);
    } catch (error) {
      // A policy, builder or reward threw in mid-step, and the episode is neither before the step nor after it.
      this.episode = undefined;
      throw error;
    }
  }

  state(): Float32Array {
    return stateOf(this.mission);
  }

  render(options?: RenderOptions): Uint8Array {
    return encodePng(this.renderRgb(options));
  }

  renderRgb(options?: RenderOptions): RgbImage {
    const { scene, drones, scoreboard } = this.mission;
    const markers = drones.map(({ spec, position, alive }) => ({
      role: spec.role,
      position,
      crashed: !alive,
    }));
    return renderScene(scene, { drones: markers, scores: scoreboard.delivered.best }, options);
  }

  snapshot(): Uint8Array {
    const episode = this.begun();
    const samplers = this.actionSpaces.map(({ random }) => random);
    return this.codec().save({ episode, seeds: this.seeds as Random, samplers });
  }

  restore(snapshot: Uint8Array): ByAgent<unknown> {
    const { episode, seeds, samplers } = this.codec().load(snapshot, this.episode);
    this.episode = episode;
    this.seeds = seeds;
    this.seedActionSpaces();
    this.actionSpaces.forEach((space, i) => (space.random = samplers[i]));
    return episode.observations();
  }

  private seedActionSpaces(): void {
    this.actionSpaces.forEach((space, i) => space.seed(`${this.seed}/${this.config.fleet[i]}`));
  }

  /** The training seeds that share a scene follow one another. A test seed never leads to another. */
  private nextSeed(): number {
    const count = this.config.episodesPerScene;
    const next = (this.episode?.mission.seed ?? 0) + 1;
    if (next % count !== 0 && next > SEEDS.train.first) return next;
    const drawn = this.seeds ? drawTrainingSeed(this.seeds) : entropySeed();
    return drawn + ((count - (drawn % count)) % count);
  }

  private codec(): SnapshotCodec {
    return (this.snapshotCodec ??= new SnapshotCodec(this.config));
  }

  private begun(): Episode {
    if (!this.episode) throw new InputError('No episode is running. Call reset() first.');
    return this.episode;
  }
}

import { createHash } from 'node:crypto';
import { ONBOARD_CLASSES } from '../../onboard/classes.js';
import { canonicalJson } from '../../scenarios/model/hash.js';
import type { Random } from '../../src/core/random.js';
import { MISSION_CLASSES } from '../../src/mission/classes.js';
import type { Scene } from '../../src/mission/scene.js';
import type { ResolvedEnvConfig } from '../env-config.js';
import { Episode } from '../episode.js';
import { AgentNode } from '../node/agent-node.js';
import { KernelAgent } from '../node/kernel-agent.js';
import { OnboardComputer } from '../node/onboard-computer.js';
import { RewardAccumulator } from '../rewards/accumulator.js';
import { openEnvelope, sealEnvelope } from './envelope.js';
import { decodeGraph, encodeGraph, type KnownObjects } from './object-graph.js';

/** All that changes in an environment. */
export interface EnvState {
  readonly episode: Episode;
  /** Gives the seeds of the resets that are given none. */
  readonly seeds: Random;
  /** The streams of the action spaces. */
  readonly samplers: readonly Random[];
}

const OWN_CLASSES = [
  ...MISSION_CLASSES,
  ...ONBOARD_CLASSES,
  ...[Episode, RewardAccumulator, AgentNode, OnboardComputer, KernelAgent],
];

/** Turns the state of environments with one set of options into bytes, and back. */
export class SnapshotCodec {
  /** The package's own are numbered, since some share a name. Those of a user's policy are learned as they are met. */
  private readonly classes = new Map<string, object>(OWN_CLASSES.map(({ prototype }, i) => [String(i), prototype]));
  private readonly signature: string;

  constructor(private readonly config: ResolvedEnvConfig) {
    const { agentConfig, terms, profile, maxSteps, agents, policy } = config;
    const facts = [
      [config.scenarioHash, config.episodesPerScene, profile, maxSteps, agents, policy?.name],
      [agentConfig.settings, agentConfig.observationSpace, agentConfig.actionSpace, ...agentConfig.partSettings],
      terms.map(({ name, weight = 1, credit = 'drone' }) => [name, weight, credit]),
    ];
    this.signature = createHash('sha256').update(canonicalJson(facts)).digest('hex');
  }

  save(state: EnvState): Uint8Array {
    const { seed, scene } = state.episode.mission;
    return sealEnvelope(this.signature, {
      seed,
      graph: encodeGraph(state, this.knownObjects(state.episode.hasOwnScene ? {} : scene)),
    });
  }

  /** `current` saves generating the scene again when it is the same. */
  load(bytes: Uint8Array, current?: Episode): EnvState {
    const { seed, graph } = openEnvelope(bytes, this.signature);
    if (graph.nodes.some((node) => 'class' in node && node.class !== undefined && !this.classes.has(node.class))) {
      // A new episode shows the classes of the policy.
      const fresh = new Episode(this.config, this.config.scene(seed), seed);
      encodeGraph(fresh, this.knownObjects(fresh.mission.scene));
    }
    const scene =
      current?.mission.seed === seed && !current.hasOwnScene ? current.mission.scene : this.config.scene(seed);
    return decodeGraph(graph, this.knownObjects(scene)) as EnvState;
  }

  /** A scene that is not `scene` is saved whole. */
  private knownObjects(scene: Scene | object): KnownObjects {
    const { config } = this;
    return {
      references: { scene, config, agentConfig: config.agentConfig, terms: config.terms },
      classes: this.classes,
    };
  }
}

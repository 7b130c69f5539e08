import { createHash } from 'node:crypto';
import { canonicalJson } from '../../scenarios/model/hash.js';
import type { Random } from '../../src/core/random.js';
import { MISSION_CLASSES } from '../../src/mission/classes.js';
import type { Scene } from '../../src/mission/scene.js';
import { ONBOARD_CLASSES } from '../../onboard/classes.js';
import { Episode } from '../episode.js';
import { AgentNode } from '../node/agent-node.js';
import { OnboardComputer } from '../node/drone.js';
import type { ResolvedEnvConfig } from '../env-config.js';
import { RewardAccumulator } from '../rewards/accumulator.js';
import { decodeGraph } from './decode.js';
import { encodeGraph } from './encode.js';
import { openEnvelope, sealEnvelope } from './envelope.js';
import type { Vocabulary } from './format.js';

/** All that changes in an environment. */
export interface EnvState {
  readonly episode: Episode;
  /** Gives the seeds of the resets that are given none. */
  readonly seeds: Random;
  /** The streams of the action spaces. */
  readonly samplers: readonly Random[];
}

const OWN_CLASSES = [
  ...Object.values(MISSION_CLASSES),
  ...Object.values(ONBOARD_CLASSES),
  ...[Episode, RewardAccumulator, AgentNode, OnboardComputer],
];

/** Turns the state of environments with one plan into bytes, and back. */
export class SnapshotCodec {
  /** The package's own are numbered, since some share a name. Those of a user's policy are learned as they are met. */
  private readonly classes = new Map<string, object>(OWN_CLASSES.map(({ prototype }, i) => [String(i), prototype]));
  private readonly signature: string;

  constructor(private readonly plan: ResolvedEnvConfig) {
    const { agentConfig: design, terms, profile, maxSteps, agents, policy } = plan;
    const facts = [
      [plan.scenarioHash, plan.episodesPerScene, profile, maxSteps, agents, policy?.name],
      [design.settings, design.observationSpace, design.actionSpace, ...design.tuned],
      terms.map(({ name, weight = 1, credit = 'drone' }) => [name, weight, credit]),
    ];
    this.signature = createHash('sha256').update(canonicalJson(facts)).digest('hex');
  }

  save(state: EnvState): Uint8Array {
    const { seed, scene } = state.episode.mission;
    return sealEnvelope(this.signature, {
      seed,
      graph: encodeGraph(state, this.vocabulary(state.episode.hasOwnScene ? {} : scene)),
    });
  }

  /** `current` saves generating the scene again when it is the same. */
  load(bytes: Uint8Array, current?: Episode): EnvState {
    const { seed, graph } = openEnvelope(bytes, this.signature);
    if (graph.nodes.some((node) => 'class' in node && node.class !== undefined && !this.classes.has(node.class))) {
      // A new episode shows the classes of the policy.
      const fresh = new Episode(this.plan, this.plan.scene(seed), seed);
      encodeGraph(fresh, this.vocabulary(fresh.mission.scene));
    }
    const scene =
      current?.mission.seed === seed && !current.hasOwnScene ? current.mission.scene : this.plan.scene(seed);
    return decodeGraph(graph, this.vocabulary(scene)) as EnvState;
  }

  /** A scene that is not `scene` is saved whole. */
  private vocabulary(scene: Scene | object): Vocabulary {
    const { plan } = this;
    return { references: { scene, plan, design: plan.agentConfig, terms: plan.terms }, classes: this.classes };
  }
}

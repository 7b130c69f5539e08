import { ActorNetwork } from '../../agents/learned/actor.js';
import type { ActorShape } from '../../agents/learned/networks.js';
import type { TensorFile } from '../../agents/learned/tensor-file.js';
import { Random } from '../../src/core/random.js';
import { Critic } from './critic.js';
import { Optimiser } from './optimiser.js';

export interface LearnerShape {
  readonly actor: ActorShape;
  readonly criticInputs: number;
  readonly criticHidden: readonly number[];
}

/** All that learning changes. Between steps it holds no tensor. */
export class Learner {
  readonly actor: ActorNetwork;
  readonly critic: Critic;
  readonly actorOptimiser: Optimiser;
  readonly criticOptimiser: Optimiser;
  /** Draws the first weights and then the minibatches. */
  random: Random;

  constructor(shape: LearnerShape, seed: number) {
    this.random = new Random(seed, 'learner');
    this.actor = new ActorNetwork(shape.actor);
    this.critic = new Critic(shape.criticInputs, shape.criticHidden);
    this.actor.weights.randomize(this.random);
    this.critic.weights.randomize(this.random);
    this.actorOptimiser = new Optimiser('actor', this.actor.weights);
    this.criticOptimiser = new Optimiser('critic', this.critic.weights);
  }

  /** Shuffled minibatches of nearly equal size, so that no step rests on a few left-over samples. */
  minibatches<T>(samples: readonly T[], size: number): T[][] {
    const shuffled = this.random.shuffle([...samples]);
    const count = Math.ceil(samples.length / size);
    const edge = (i: number): number => Math.round((i * samples.length) / count);
    return Array.from({ length: count }, (_, i) => shuffled.slice(edge(i), edge(i + 1)));
  }

  toTensors(): TensorFile['tensors'] {
    return Object.assign({}, ...this.parts().map((part) => part.toTensors()));
  }

  load(file: TensorFile): void {
    for (const part of this.parts()) part.load(file);
  }

  private parts(): (ActorNetwork | Critic | Optimiser)[] {
    return [this.actor, this.critic, this.actorOptimiser, this.criticOptimiser];
  }
}

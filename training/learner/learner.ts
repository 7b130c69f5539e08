import { Actor } from '../../agents/learned/actor.js';
import type { ActorShape } from '../../agents/learned/networks.js';
import type { TensorFile } from '../../agents/learned/tensor-file.js';
import { Random } from '../../src/core/random.js';
import { Critic } from './critic.js';
import { AdamOptimizer } from './optimiser.js';

export interface ActorCriticShape {
  readonly actor: ActorShape;
  readonly criticInputs: number;
  readonly criticHidden: readonly number[];
}

/** All that learning changes. Between steps it holds no tensor. */
export class ActorCritic {
  readonly actor: Actor;
  readonly critic: Critic;
  readonly actorOptimizer: AdamOptimizer;
  readonly criticOptimizer: AdamOptimizer;
  /** Draws the first weights and then the minibatches. */
  random: Random;

  constructor(shape: ActorCriticShape, seed: number) {
    this.random = new Random(seed, 'learner');
    this.actor = new Actor(shape.actor);
    this.critic = new Critic(shape.criticInputs, shape.criticHidden);
    this.actor.weights.randomise(this.random);
    this.critic.weights.randomise(this.random);
    this.actorOptimizer = new AdamOptimizer('actor', this.actor.weights);
    this.criticOptimizer = new AdamOptimizer('critic', this.critic.weights);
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

  private parts(): (Actor | Critic | AdamOptimizer)[] {
    return [this.actor, this.critic, this.actorOptimizer, this.criticOptimizer];
  }
}

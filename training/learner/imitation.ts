import * as tf from '@tensorflow/tfjs-core';
import { softmax, type ActorNetwork } from '../../agents/learned/actor.js';
import { choiceRanges } from '../../agents/learned/networks/network.js';
import { assertFinite } from '../errors.js';
import type { Example } from '../experience.js';
import { evaluatorFor } from './differentiable.js';
import { likelihood } from './likelihood.js';
import type { ActorCritic } from './actor-critic.js';
import { MetricAverager } from './metric-averager.js';
import { AdamOptimizer } from './adam.js';

const MAX_GRADIENT_NORM = 1;
/** Enough to measure an entropy or an agreement within a few per cent. */
const PROBE_EXAMPLES = 1000;

export interface ImitationSettings {
  readonly epochs: number;
  readonly minibatchSize: number;
  readonly learningRate: number;
  /** In nats. A scorer whose entropy ends below this has its temperature raised, so that PPO explores. */
  readonly minEntropy: number;
  /** The same for a Gaussian: the least standard deviation that it keeps. */
  readonly minStd: number;
  readonly maxStd?: number;
}

/** Behaviour cloning on a set of examples that DAgger adds to: it raises the likelihood of the teacher's actions. */
export class Imitation {
  private readonly examples: Example[] = [];
  /** A separate optimizer: Adam's moments for this loss would distort PPO's first steps. */
  private readonly optimizer: AdamOptimizer;
  private epochsDone = 0;
  private metrics = new MetricAverager();

  constructor(
    private readonly learner: ActorCritic,
    private readonly settings: ImitationSettings,
    private readonly rounds = 1,
  ) {
    this.optimizer = new AdamOptimizer('actor', learner.actor.weights, evaluatorFor(learner.actor.network));
  }

  /** One round: adds examples, and fits the actor to all so far. The learning rate falls over all rounds. */
  fit(added: readonly Example[]): void {
    const { learner, settings, examples } = this;
    const { actor } = learner;
    for (const example of added) {
      assertFinite(example.input, 'an observation');
      assertFinite(example.action, "the teacher's action");
      actor.observe(example.input);
      examples.push(example);
    }
    for (let epoch = 0; epoch < settings.epochs; epoch++) {
      this.metrics = new MetricAverager();
      const learningRate = settings.learningRate * (1 - this.epochsDone++ / (this.rounds * settings.epochs));
      for (const batch of learner.minibatches(examples, settings.minibatchSize)) {
        const samples = batch.map((example) => ({ ...example, input: actor.normalized(example.input) }));
        const { loss } = this.optimizer.minimize(
          (graph) => tf.neg(tf.mean<tf.Scalar>(likelihood(actor.network, graph, samples).logProbability)),
          { learningRate, maxGradNorm: MAX_GRADIENT_NORM },
        );
        this.metrics.add({ imitationLoss: loss });
      }
    }
  }

  /** Leaves the actor unsure enough for PPO to explore, and returns the metrics. */
  finish(): Record<string, number> {
    const { learner, settings, examples } = this;
    const { actor } = learner;
    const metrics = { examples: examples.length, ...this.metrics.result() };
    const { logStd } = actor.weights.values;
    const [least, most] = [settings.minStd, settings.maxStd ?? Infinity].map(Math.log);
    logStd?.set(logStd.map((value) => Math.min(Math.max(value, least), most)));
    if (actor.network.choices === 0) return metrics;

    const probes = learner.random.shuffle([...examples]).slice(0, PROBE_EXAMPLES);
    const act = actor.policy();
    const chosen = probes.map(({ input }) => act(input));
    const ranges = choiceRanges(actor.network);
    const logits = chosen.flatMap((each) =>
      ranges.map(([start, end]) => (each.logits as Float32Array).subarray(start, end).filter(Number.isFinite)),
    );
    raiseTemperature(actor, logits, settings.minEntropy);
    const agreed = probes.filter(({ action }, i) => chosen[i].action[0] === action[0]);
    return { ...metrics, agreement: agreed.length / probes.length };
  }
}

/** Scales the logits down until the mean entropy of these is `minEntropy`. The likeliest choices stay the same. */
function raiseTemperature(actor: ActorNetwork, logits: readonly Float32Array[], minEntropy: number): void {
  const entropyAt = (scale: number): number =>
    logits
      .flatMap((row) => softmax(row.map((logit) => logit * scale)))
      .reduce((sum, p) => (p > 0 ? sum - p * Math.log(p) : sum), 0) / logits.length;
  if (entropyAt(1) >= minEntropy) return;
  let [soft, sharp] = [0, 1];
  for (let i = 0; i < 12; i++) {
    const middle = (soft + sharp) / 2;
    if (entropyAt(middle) < minEntropy) sharp = middle;
    else soft = middle;
  }
  for (const name of (actor.network.logitLayers ?? []).flatMap((layer) => [`${layer}.kernel`, `${layer}.bias`])) {
    const values = actor.weights.values[name];
    values.set(values.map((weight) => weight * sharp));
  }
}

import * as tf from '@tensorflow/tfjs-core';
import { softmax, type ActorNetwork } from '../../agents/learned/actor.js';
import { assertFinite } from '../errors.js';
import type { Example } from '../experience.js';
import { likelihood } from './networks.js';
import type { ActorCritic } from './actor-critic.js';
import { MetricAverager } from './metric-averager.js';
import { AdamOptimizer } from './adam.js';

const MAX_GRADIENT_NORM = 1;
/** Enough to measure an entropy or an agreement within a few per cent. */
const PROBE_EXAMPLES = 1000;

export interface ImitationSettings {
  readonly epochs: number;
  readonly minibatch: number;
  readonly learningRate: number;
  /** In nats. A scorer whose entropy ends below this has its temperature raised, so that PPO explores. */
  readonly minEntropy: number;
  /** The same for a Gaussian: the least standard deviation that it keeps. */
  readonly minDeviation: number;
}

/** Behaviour cloning: raises the likelihood of the teacher's actions. Returns its metrics. */
export function imitate(
  learner: ActorCritic,
  examples: readonly Example[],
  settings: ImitationSettings,
): Record<string, number> {
  const { actor } = learner;
  for (const { input, action } of examples) {
    assertFinite(input, 'an observation');
    assertFinite(action, "the teacher's action");
    actor.observe(input);
  }
  const samples = examples.map(({ input, action }) => ({ input: actor.normalized(input), action }));
  // A separate optimizer: Adam's moments for this loss would distort PPO's first steps.
  const optimizer = new AdamOptimizer('actor', actor.weights);
  let metrics = new MetricAverager();
  for (let epoch = 0; epoch < settings.epochs; epoch++) {
    metrics = new MetricAverager();
    const learningRate = settings.learningRate * (1 - epoch / settings.epochs);
    for (const batch of learner.minibatches(samples, settings.minibatch)) {
      const inputs = batch.map((sample) => sample.input);
      const actions = batch.map((sample) => sample.action);
      const { loss } = optimizer.minimize(
        (graph) => tf.neg(tf.mean<tf.Scalar>(likelihood(actor.shape, graph, inputs, actions).logProbability)),
        { learningRate, maxGradientNorm: MAX_GRADIENT_NORM },
      );
      metrics.add({ imitationLoss: loss });
    }
  }
  if (actor.shape.kind === 'gaussian') {
    const { logDeviation } = actor.weights.values;
    logDeviation.set(logDeviation.map((value) => Math.max(value, Math.log(settings.minDeviation))));
    return metrics.result();
  }

  const probes = learner.random.shuffle([...examples]).slice(0, PROBE_EXAMPLES);
  raiseTemperature(actor, probes, settings.minEntropy);
  const agreed = probes.filter(({ input, action }) => actor.act(input).action[0] === action[0]);
  return { ...metrics.result(), agreement: agreed.length / probes.length };
}

/** Scales a scorer's logits down until its mean entropy is `minEntropy`. Its likeliest choices stay the same. */
function raiseTemperature(actor: ActorNetwork, probes: readonly Example[], minEntropy: number): void {
  const logits = probes.map(({ input }) => actor.outputs(input).filter(Number.isFinite));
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
  for (const name of ['output.kernel', 'direct.kernel']) {
    const values = actor.weights.values[name];
    values.set(values.map((weight) => weight * sharp));
  }
}

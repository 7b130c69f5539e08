import * as tf from '@tensorflow/tfjs-core';
import { RunningNormalizer } from '../../nn/normalizer.js';
import { assertFinite } from '../errors.js';
import type { Decision, Trajectory } from '../experience.js';
import type { ActorCritic } from './actor-critic.js';
import { MetricAverager } from './metric-averager.js';
import { DifferentiableNetwork, evaluatorFor } from './differentiable.js';
import { likelihood } from './likelihood.js';

/** The settings of one update, with the schedules already applied. */
export interface PpoSettings extends Discounting {
  readonly epochs: number;
  readonly minibatchSize: number;
  /** At zero only the critic learns. */
  readonly learningRate: number;
  readonly criticLearningRate: number;
  readonly criticWeightDecay?: number;
  readonly clipRange: number;
  readonly entropyCoef: number;
  readonly maxGradNorm: number;
  /** Early stopping: the actor skips the remaining epochs once an epoch's mean approximate KL exceeds this. */
  readonly targetKl: number;
  /** Whether an earlier actor flew the trajectories. */
  readonly overlap?: boolean;
}

interface PpoSample extends Decision {
  readonly advantage: number;
  readonly valueTarget: number;
}

/** One update of PPO on the trajectories that the learner's actor has just flown. Returns its metrics. */
export function ppoUpdate(
  learner: ActorCritic,
  trajectories: readonly Trajectory[],
  settings: PpoSettings,
): Record<string, number> {
  const prepared = prepare(learner, trajectories, settings);
  const { explainedVariance } = prepared;
  const samples =
    settings.overlap && settings.learningRate > 0 ? decouple(learner, prepared.samples, settings) : prepared.samples;
  const metrics = new MetricAverager();
  let actorLearns = settings.learningRate > 0;
  for (let epoch = 0; epoch < settings.epochs; epoch++) {
    const thisEpoch = new MetricAverager();
    for (const batch of learner.minibatches(samples, settings.minibatchSize)) {
      const step = { ...criticStep(learner, batch, settings), ...(actorLearns && actorStep(learner, batch, settings)) };
      metrics.add(step);
      thisEpoch.add(step);
    }
    if (thisEpoch.result().kl > settings.targetKl) actorLearns = false;
  }
  return { ...metrics.result(), explainedVariance };
}

/** Normalises the inputs, and adds normalised advantages and the critic's targets. */
function prepare(
  { actor, critic }: ActorCritic,
  trajectories: readonly Trajectory[],
  settings: PpoSettings,
): { samples: PpoSample[]; explainedVariance: number } {
  const decisions = trajectories.flatMap((trajectory) => trajectory.decisions);
  for (const { input, criticInput, reward } of decisions) {
    assertFinite(input, 'an observation');
    assertFinite(criticInput, 'the state');
    assertFinite([reward], 'a reward');
  }
  // The probability ratios use the behaviour policy's log-probabilities, so clipping also limits the change that comes
  // from updating the input statistics here.
  for (const { input, criticInput } of decisions) {
    if (settings.learningRate > 0) actor.observe(input);
    critic.inputs.add(criticInput);
  }

  const advantages: number[] = [];
  const returns: number[] = [];
  const criticInputs: Float32Array[] = [];
  for (const { decisions, truncatedAt } of trajectories) {
    if (decisions.length === 0) continue;
    const inputs = decisions.map(({ criticInput }) => critic.normalized(criticInput));
    const values = critic.values(truncatedAt ? [...inputs, critic.normalized(truncatedAt)] : inputs);
    semiMarkovGae(decisions, values, truncatedAt ? values[inputs.length] : 0, settings).forEach((advantage, t) => {
      advantages.push(advantage);
      returns.push(advantage + values[t]);
      criticInputs.push(inputs[t]);
    });
  }

  const spread = new RunningNormalizer(2);
  advantages.forEach((advantage, i) => spread.add([advantage, returns[i]]));
  const [advantageVariance, returnVariance] = spread.variance;
  const targets = critic.targets(returns);
  const samples = decisions.map((decision, i) => ({
    ...decision,
    input: actor.normalized(decision.input),
    criticInput: criticInputs[i],
    advantage: (advantages[i] - spread.mean[0]) / (Math.sqrt(advantageVariance) + 1e-8),
    valueTarget: targets[i],
  }));
  return { samples, explainedVariance: returnVariance > 0 ? 1 - advantageVariance / returnVariance : 0 };
}

/** The most that a sample's importance weight may be. */
const MAX_IMPORTANCE = 2;

/**
 * Decoupled PPO (Hilton et al., 2022), for trajectories that an earlier actor flew. The ratio is clipped around the
 * present actor, and the advantage is weighted by how much likelier that one is to take the action. Clipped around the
 * earlier actor, each update would undo the one before.
 */
function decouple(learner: ActorCritic, samples: readonly PpoSample[], { minibatchSize }: PpoSettings): PpoSample[] {
  const { network, weights } = learner.actor;
  return learner.minibatches(samples, minibatchSize).flatMap((batch) => {
    const tensor = tf.tidy(
      () => likelihood(network, new DifferentiableNetwork(weights, evaluatorFor(network)), batch).logProbability,
    );
    const present = tensor.dataSync();
    tensor.dispose();
    return batch.map((sample, i) => {
      const importance = Math.min(MAX_IMPORTANCE, Math.exp(present[i] - sample.logProbability));
      return { ...sample, logProbability: present[i], advantage: importance * sample.advantage };
    });
  });
}

function actorStep(learner: ActorCritic, batch: readonly PpoSample[], settings: PpoSettings): Record<string, number> {
  let metrics = {};
  const { gradientNorm } = learner.actorOptimizer.minimize((graph) => {
    const now = likelihood(learner.actor.network, graph, batch);
    const logRatio = tf.sub(now.logProbability, tf.tensor1d(batch.map((sample) => sample.logProbability)));
    const advantages = tf.tensor1d(batch.map((sample) => sample.advantage));
    const policyLoss = clippedPolicyLoss(logRatio, advantages, settings.clipRange);
    const entropy = tf.mean(now.entropy);
    metrics = {
      policyLoss: policyLoss.dataSync()[0],
      entropy: entropy.dataSync()[0],
      ...policyShift(logRatio.dataSync(), settings.clipRange),
    };
    return tf.sub(policyLoss, tf.mul(entropy, settings.entropyCoef));
  }, settings);
  return { ...metrics, gradientNorm };
}

function criticStep(learner: ActorCritic, batch: readonly PpoSample[], settings: PpoSettings): Record<string, number> {
  const inputs = batch.map((sample) => sample.criticInput);
  const targets = batch.map((sample) => sample.valueTarget);
  const { loss } = learner.criticOptimizer.minimize(
    (graph) => valueLoss(learner.critic.predict(graph, inputs), tf.tensor1d(targets)),
    {
      learningRate: settings.criticLearningRate,
      maxGradNorm: settings.maxGradNorm,
      weightDecay: settings.criticWeightDecay,
    },
  );
  return { valueLoss: loss };
}

/** How rewards and advantages are discounted over time. */
export interface Discounting {
  /** The discount over t seconds is γ = exp(−t / horizonS). */
  readonly horizonS: number;
  /** The λ of GAE, applied once for each decision whatever its length. */
  readonly gaeLambda: number;
}

/**
 * Semi-Markov GAE: generalised advantage estimation (Schulman et al., 2016) over decisions of unequal length:
 *
 *     γ_t = exp(−duration_t / horizon),   δ_t = r_t + γ_t·V_{t+1} − V_t,   A_t = δ_t + γ_t·λ·A_{t+1}
 *
 * `finalValue` is the value after the last decision: zero after a termination, the critic's after a truncation.
 */
export function semiMarkovGae(
  decisions: readonly { readonly reward: number; readonly durationS: number }[],
  values: ArrayLike<number>,
  finalValue: number,
  { horizonS, gaeLambda }: Discounting,
): number[] {
  const advantages = new Array<number>(decisions.length);
  let nextValue = finalValue;
  let advantage = 0;
  for (let t = decisions.length - 1; t >= 0; t--) {
    const discount = Math.exp(-decisions[t].durationS / horizonS);
    advantage = decisions[t].reward + discount * nextValue - values[t] + discount * gaeLambda * advantage;
    advantages[t] = advantage;
    nextValue = values[t];
  }
  return advantages;
}

/** PPO's clipped surrogate (Schulman et al., 2017, equation 7), negated: −mean(min(r·A, clip(r, 1 − ε, 1 + ε)·A)). */
export function clippedPolicyLoss(logRatio: tf.Tensor, advantages: tf.Tensor, clipRange: number): tf.Scalar {
  const ratio = tf.exp(logRatio);
  const clipped = tf.clipByValue(ratio, 1 - clipRange, 1 + clipRange);
  return tf.neg(tf.mean<tf.Scalar>(tf.minimum(tf.mul(ratio, advantages), tf.mul(clipped, advantages))));
}

/** Half the mean squared error. */
export function valueLoss(values: tf.Tensor, targets: tf.Tensor): tf.Scalar {
  return tf.mul(tf.mean(tf.square(tf.sub(values, targets))), 0.5);
}

/** How far the policy has moved: the estimate mean(r − 1 − ln r) of the KL divergence, and the share that is clipped. */
export function policyShift(logRatios: ArrayLike<number>, clipRange: number): { kl: number; clipFraction: number } {
  let kl = 0;
  let clipped = 0;
  for (const logRatio of Array.from(logRatios)) {
    const change = Math.expm1(logRatio);
    kl += change - logRatio;
    if (Math.abs(change) > clipRange) clipped++;
  }
  return { kl: kl / logRatios.length, clipFraction: clipped / logRatios.length };
}

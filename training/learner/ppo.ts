import * as tf from '@tensorflow/tfjs-core';
import { Normaliser } from '../../agents/learned/normaliser.js';
import { assertFinite } from '../errors.js';
import type { Decision, Trajectory } from '../experience.js';
import { advantagesOf, type Discounting } from './advantages.js';
import { likelihood } from './graphs.js';
import type { ActorCritic } from './learner.js';
import { clippedPolicyLoss, policyShift, valueLoss } from './losses.js';
import { MetricAverager } from './means.js';

/** The settings of one update, with the schedules already applied. */
export interface PpoSettings extends Discounting {
  readonly epochs: number;
  readonly minibatch: number;
  /** At zero only the critic learns. */
  readonly learningRate: number;
  readonly criticLearningRate: number;
  readonly clipRange: number;
  readonly entropyWeight: number;
  readonly maxGradientNorm: number;
  /** The actor stops for this update once an epoch has moved it further than this. */
  readonly targetKl: number;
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
  const { samples, explainedVariance } = prepare(learner, trajectories, settings);
  const metrics = new MetricAverager();
  let actorLearns = settings.learningRate > 0;
  for (let epoch = 0; epoch < settings.epochs; epoch++) {
    const thisEpoch = new MetricAverager();
    for (const batch of learner.minibatches(samples, settings.minibatch)) {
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
  // The ratios are taken against the actor that flew, so the clip also covers what new statistics change.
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
    advantagesOf(decisions, values, truncatedAt ? values[inputs.length] : 0, settings).forEach((advantage, t) => {
      advantages.push(advantage);
      returns.push(advantage + values[t]);
      criticInputs.push(inputs[t]);
    });
  }

  const spread = new Normaliser(2);
  advantages.forEach((advantage, i) => spread.add([advantage, returns[i]]));
  const [advantageVariance, returnVariance] = spread.variance;
  const targets = critic.targets(returns);
  const samples = decisions.map((decision, i) => ({
    ...decision,
    input: actor.normalised(decision.input),
    criticInput: criticInputs[i],
    advantage: (advantages[i] - spread.mean[0]) / (Math.sqrt(advantageVariance) + 1e-8),
    valueTarget: targets[i],
  }));
  return { samples, explainedVariance: returnVariance > 0 ? 1 - advantageVariance / returnVariance : 0 };
}

function actorStep(learner: ActorCritic, batch: readonly PpoSample[], settings: PpoSettings): Record<string, number> {
  let metrics = {};
  const { gradientNorm } = learner.actorOptimizer.minimize((graph) => {
    const inputs = batch.map((sample) => sample.input);
    const actions = batch.map((sample) => sample.action);
    const now = likelihood(learner.actor.shape, graph, inputs, actions);
    const logRatio = tf.sub(now.logProbability, tf.tensor1d(batch.map((sample) => sample.logProbability)));
    const advantages = tf.tensor1d(batch.map((sample) => sample.advantage));
    const policyLoss = clippedPolicyLoss(logRatio, advantages, settings.clipRange);
    const entropy = tf.mean(now.entropy);
    metrics = {
      policyLoss: policyLoss.dataSync()[0],
      entropy: entropy.dataSync()[0],
      ...policyShift(logRatio.dataSync(), settings.clipRange),
    };
    return tf.sub(policyLoss, tf.mul(entropy, settings.entropyWeight));
  }, settings);
  return { ...metrics, gradientNorm };
}

function criticStep(learner: ActorCritic, batch: readonly PpoSample[], settings: PpoSettings): Record<string, number> {
  const inputs = batch.map((sample) => sample.criticInput);
  const targets = batch.map((sample) => sample.valueTarget);
  const { loss } = learner.criticOptimizer.minimize(
    (graph) => valueLoss(learner.critic.predict(graph, inputs), tf.tensor1d(targets)),
    { learningRate: settings.criticLearningRate, maxGradientNorm: settings.maxGradientNorm },
  );
  return { valueLoss: loss };
}

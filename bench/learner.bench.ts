// Whole optimiser steps on wasm, with the project's fused gradients and with tfjs's stock ones, on the same networks.
import * as tf from '@tensorflow/tfjs-core';
import { ActorNetwork } from '../agents/learned/actor.js';
import { actionSize, inputSize, maskOffset, type ActorShape } from '../agents/learned/networks.js';
import { Random } from '../src/core/random.js';
import { codecFor, resolveConfig } from '../training/config.js';
import { chooseBackend } from '../training/learner/backend.js';
import { evaluateFused } from '../training/learner/fused.js';
import { likelihood } from '../training/learner/networks.js';
import { evaluateStock, type NetworkEvaluator } from '../training/learner/layers.js';
import { clippedPolicyLoss } from '../training/learner/ppo.js';
import { AdamOptimizer } from '../training/learner/adam.js';

const BATCH = 512;
const ROUNDS = 12;
const TARGET_RATIO = 4;

const NETWORKS: Record<string, ActorShape> = {
  'Gaussian 256-128-128-16': { kind: 'gaussian', context: 256, hidden: [128, 128], actions: 16 },
  'Scorer, 16 candidates': { kind: 'scorer', context: 24, candidates: 16, features: 24, hidden: 32 },
  'Scorer of mappo': codecFor(resolveConfig({ preset: 'mappo' })).shape,
};

/** A function that takes one step and gives the CPU seconds that it used. */
function stepper(shape: ActorShape, evaluator: NetworkEvaluator): () => number {
  const random = new Random(1);
  const { weights } = new ActorNetwork(shape);
  weights.randomize(random);
  const optimizer = new AdamOptimizer('actor', weights, evaluator);
  const noise = (size: number): Float32Array => Float32Array.from({ length: size }, () => random.normal());
  const inputs = Array.from({ length: BATCH }, () => noise(inputSize(shape)));
  if (shape.kind === 'scorer') for (const input of inputs) input.fill(1, maskOffset(shape));
  const actions = inputs.map(() => new Float32Array(actionSize(shape)));
  const advantages = noise(BATCH);
  return () => {
    const start = process.cpuUsage();
    optimizer.minimize(
      (graph) => {
        const { logProbability } = likelihood(shape, graph, inputs, actions);
        const logRatio = tf.sub(logProbability, tf.tensor(logProbability.dataSync()));
        return clippedPolicyLoss(logRatio, tf.tensor(advantages), 0.2);
      },
      { learningRate: 1e-4, maxGradientNorm: 1 },
    );
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1e6;
  };
}

export async function run(): Promise<void> {
  await chooseBackend('wasm');
  const rows = Object.entries(NETWORKS).map(([network, shape]) => {
    const steps = [stepper(shape, evaluateStock), stepper(shape, evaluateFused)];
    // The two take turns, so that both meet the same load; medians leave out compilation.
    const rounds = Array.from({ length: 2 * ROUNDS + 1 }, () => steps.map((step) => step()));
    const [stockS, ownS] = steps.map((_, i) => rounds.map((round) => round[i]).sort((a, b) => a - b)[ROUNDS]);
    return {
      network,
      'stock, samples/s': Math.round(BATCH / stockS),
      'own, samples/s': Math.round(BATCH / ownS),
      ratio: Number((stockS / ownS).toFixed(1)),
    };
  });
  console.table(rows);
  console.log(`Target: a ratio of ${TARGET_RATIO} or more.`);
}

// Whole optimiser steps on wasm, with the project's fused gradients and with tfjs's stock ones, on the same networks.
import * as tf from '@tensorflow/tfjs-core';
import { ActorNetwork } from '../agents/learned/actor.js';
import type { Network } from '../agents/learned/networks/network.js';
import { perceptronNetwork } from '../agents/learned/networks/perceptron.js';
import { scorerNetwork } from '../agents/learned/networks/scorer.js';
import { Random } from '../src/core/random.js';
import { codecFor, resolveConfig } from '../training/config.js';
import { chooseBackend } from '../training/learner/backend.js';
import { evaluateFused, evaluateStock, type NetworkEvaluator } from '../training/learner/differentiable.js';
import { likelihood } from '../training/learner/likelihood.js';
import { clippedPolicyLoss } from '../training/learner/ppo.js';
import { AdamOptimizer } from '../training/learner/adam.js';

const BATCH = 512;
const ROUNDS = 12;

const NETWORKS: Record<string, Network> = {
  'Gaussian 256-128-128-16': perceptronNetwork({ kind: 'gaussian', context: 256, hidden: [128, 128], actions: 16 }),
  'Scorer, 16 candidates': scorerNetwork({ kind: 'scorer', context: 24, candidates: 16, features: 24, hidden: 32 }),
  'Scorer of mappo': codecFor(resolveConfig({ preset: 'mappo' })).network,
};

/** A function that takes one step and gives the CPU seconds that it used. */
function stepper(network: Network, evaluator: NetworkEvaluator): () => number {
  const random = new Random(1);
  const { weights } = new ActorNetwork(network);
  weights.randomize(random);
  const optimizer = new AdamOptimizer('actor', weights, evaluator);
  const noise = (size: number): Float32Array => Float32Array.from({ length: size }, () => random.normal());
  const size = network.mask?.end ?? network.contextSize;
  const samples = Array.from({ length: BATCH }, () => ({
    input: noise(size).fill(1, network.mask?.start ?? size),
    action: new Float32Array(Math.sign(network.choices) + network.actions),
  }));
  const advantages = noise(BATCH);
  return () => {
    const start = process.cpuUsage();
    optimizer.minimize(
      (graph) => {
        const { logProbability } = likelihood(network, graph, samples);
        const logRatio = tf.sub(logProbability, tf.tensor(logProbability.dataSync()));
        return clippedPolicyLoss(logRatio, tf.tensor(advantages), 0.2);
      },
      { learningRate: 1e-4, maxGradNorm: 1 },
    );
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1e6;
  };
}

export async function run(): Promise<void> {
  await chooseBackend('wasm');
  const rows = Object.entries(NETWORKS).map(([name, network]) => {
    const steps = [stepper(network, evaluateStock), stepper(network, evaluateFused)];
    // The two take turns, so that both meet the same load; medians leave out compilation.
    const rounds = Array.from({ length: 2 * ROUNDS + 1 }, () => steps.map((step) => step()));
    const [stockS, ownS] = steps.map((_, i) => rounds.map((round) => round[i]).sort((a, b) => a - b)[ROUNDS]);
    return {
      network: name,
      'stock, samples/s': Math.round(BATCH / stockS),
      'own, samples/s': Math.round(BATCH / ownS),
      ratio: Number((stockS / ownS).toFixed(1)),
    };
  });
  console.table(rows);
}

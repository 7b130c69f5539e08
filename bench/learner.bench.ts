// A network's gradient in the project's kernel, and in tfjs's stock operations on wasm.
import type { Network } from '../agents/learned/networks/network.js';
import { perceptronNetwork } from '../agents/learned/networks/perceptron.js';
import { scorerNetwork } from '../agents/learned/networks/scorer.js';
import { kernelEngine, type Engine } from '../nn/engine.js';
import { tfjsEngine } from '../nn/tfjs/stock-layers.js';
import { NetworkWeights } from '../nn/weights.js';
import { Random } from '../src/core/random.js';
import { codecFor, resolveConfig } from '../training/config.js';
import { chooseBackend } from '../training/learner/backend.js';
import { cpuSecondsInTurn } from './support/timing.js';

const BATCH = 512;
const ROUNDS = 15;

const NETWORKS: Record<string, Network> = {
  'Gaussian 256-128-128-16': perceptronNetwork({ kind: 'gaussian', context: 256, hidden: [128, 128], actions: 16 }),
  'Scorer, 16 candidates': scorerNetwork({ kind: 'scorer', context: 24, candidates: 16, features: 24, hidden: 32 }),
  'Scorer of mappo': codecFor(resolveConfig({ preset: 'mappo' })).network,
};

/** What takes the gradient of half the squared outputs. */
function differentiator(network: Network, engine: Engine): () => void {
  const random = new Random(1);
  const weights = new NetworkWeights(network.parameters);
  weights.randomize(random);
  const gradient = new Float32Array(weights.all.length);
  const size = network.mask?.end ?? network.contextSize;
  const inputs = Array.from({ length: BATCH }, () =>
    Float32Array.from({ length: size }, () => random.normal()).fill(1, network.mask?.start ?? size),
  );
  return () =>
    engine.differentiate(
      weights,
      (layers) => network.forward(layers, { inputs }),
      ({ logits, mean }, slopes) => (slopes.logits ?? slopes.mean)?.set(logits ?? mean ?? []),
      gradient,
    );
}

export async function run(): Promise<void> {
  await chooseBackend('wasm');
  const rows = Object.entries(NETWORKS).map(([name, network]) => {
    const works = [tfjsEngine, kernelEngine].map((engine) => differentiator(network, engine));
    const [stockS, ownS] = cpuSecondsInTurn(works, ROUNDS);
    return {
      network: name,
      'stock, samples/s': Math.round(BATCH / stockS),
      'own, samples/s': Math.round(BATCH / ownS),
      ratio: Number((stockS / ownS).toFixed(1)),
    };
  });
  console.table(rows);
}

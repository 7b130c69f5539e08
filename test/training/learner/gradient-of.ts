import type { ActorNetwork } from '../../../agents/learned/actor.js';
import type { Batch } from '../../../agents/learned/networks/network.js';
import type { Engine } from '../../../nn/engine.js';
import { NetworkWeights } from '../../../nn/weights.js';
import { Likelihood } from '../../../training/learner/likelihood.js';

/** The actions' log-probabilities, and the gradient of their mean with the entropy's, by parameter. */
export function gradientOf(
  { network, weights }: ActorNetwork,
  batch: Batch,
  actions: ArrayLike<number>[],
  engine: Engine,
) {
  const [gradient, logStd] = [new NetworkWeights(weights.parameters), new Float64Array(network.actions)];
  let logProbabilities: number[] = [];
  engine.differentiate(
    weights,
    (layers) => network.forward(layers, batch),
    (outputs, slopes) => {
      const likelihood = new Likelihood(network, weights.values.logStd, outputs);
      logProbabilities = actions.map((action, row) => {
        likelihood
          .of(row, batch.inputs[row], action)
          .addSlopes({ ...slopes, logStd }, 1 / actions.length, 1 / actions.length);
        return likelihood.logProbability;
      });
    },
    gradient.all,
  );
  gradient.values.logStd?.set(logStd);
  return { logProbabilities, gradient };
}

import { LOG_SQRT_TWO_PI } from '../../agents/learned/actor.js';
import { choiceRanges, type Network } from '../../agents/learned/networks/network.js';
import type { Outputs } from '../../nn/engine.js';

export type PolicyOutputs = Outputs<'logits' | 'mean'>;

/** A loss's slopes by a batch's outputs, and by the Gaussian's log-deviations. */
export interface PolicySlopes extends PolicyOutputs {
  readonly logStd: Float64Array;
}

/**
 * The log-probability of each row's action and the policy's entropy there, with their gradients. Choices and a
 * Gaussian's numbers are drawn independently. With probabilities p, logits z, and noise n = (a − μ) / σ:
 *
 *     ∂ ln p_a / ∂z_i = [i = a] − p_i     ∂H / ∂z_i = −p_i (ln p_i + H)
 *     ∂ ln p / ∂μ = n / σ                 ∂ ln p / ∂ ln σ = n² − 1          ∂H / ∂ ln σ = 1
 */
export class Likelihood {
  logProbability = 0;
  entropy = 0;
  private row = 0;
  private action: ArrayLike<number> = [];
  private readonly ranges: [number, number][];
  /** For each choice of the row. Both are zero where it is masked. */
  private readonly shares: Float64Array;
  private readonly entropySlopes: Float64Array;
  private readonly noise: Float64Array;
  private readonly stds: Float64Array;

  constructor(
    private readonly network: Pick<Network, 'choices' | 'choiceGroups' | 'actions' | 'mask'>,
    private readonly logStd: ArrayLike<number> = [],
    private readonly outputs: PolicyOutputs,
  ) {
    this.ranges = choiceRanges(network);
    [this.shares, this.entropySlopes] = [new Float64Array(network.choices), new Float64Array(network.choices)];
    this.noise = new Float64Array(network.actions);
    this.stds = Float64Array.from(logStd, Math.exp);
  }

  /** Turns to one row. `input` holds its mask. */
  of(row: number, input: Float32Array, action: ArrayLike<number>): this {
    const { network, ranges, logStd, noise, stds } = this;
    const { mean } = this.outputs;
    [this.row, this.action, this.logProbability, this.entropy] = [row, action, 0, 0];
    ranges.forEach(([start, end], group) => this.addChoice(input, start, end, start + action[group]));
    for (let i = 0; mean && i < network.actions; i++) {
      noise[i] = (action[ranges.length + i] - mean[row * network.actions + i]) / stds[i];
      this.logProbability -= 0.5 * noise[i] * noise[i] + logStd[i] + LOG_SQRT_TWO_PI;
      this.entropy += 0.5 + logStd[i] + LOG_SQRT_TWO_PI;
    }
    return this;
  }

  /** Adds the row's part of the slopes, given the loss's by its log-probability and by its entropy. */
  addSlopes({ logits, mean, logStd }: PolicySlopes, byLogProbability: number, byEntropy: number): void {
    const { row, shares, entropySlopes, noise, stds } = this;
    const { choices, actions } = this.network;
    if (logits) {
      const first = row * choices;
      for (let i = 0; i < choices; i++) logits[first + i] = byEntropy * entropySlopes[i] - byLogProbability * shares[i];
      this.ranges.forEach(([start], group) => (logits[first + start + this.action[group]] += byLogProbability));
    }
    for (let i = 0; mean && i < actions; i++) {
      mean[row * actions + i] = (byLogProbability * noise[i]) / stds[i];
      logStd[i] += byLogProbability * (noise[i] * noise[i] - 1) + byEntropy;
    }
  }

  private addChoice(input: Float32Array, start: number, end: number, chosen: number): void {
    const { shares, entropySlopes, network } = this;
    const logits = this.outputs.logits as Float32Array;
    const [first, mask] = [this.row * network.choices, network.mask?.start ?? 0];
    let [top, total, entropy] = [-Infinity, 0, 0];
    for (let i = start; i < end; i++) if (input[mask + i]) top = Math.max(top, logits[first + i]);
    for (let i = start; i < end; i++) total += shares[i] = input[mask + i] ? Math.exp(logits[first + i] - top) : 0;
    const logTotal = top + Math.log(total);
    for (let i = start; i < end; i++) {
      shares[i] /= total;
      entropy += entropySlopes[i] = shares[i] > 0 ? -shares[i] * (logits[first + i] - logTotal) : 0;
    }
    for (let i = start; i < end; i++) entropySlopes[i] -= shares[i] * entropy;
    this.logProbability += logits[first + chosen] - logTotal;
    this.entropy += entropy;
  }
}

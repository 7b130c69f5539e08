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

// The parts of learning that any thread can do. Each reads and writes only its own mission, shard or slice, so the
// results do not depend on how many threads there are.
import type { Batch } from '../../agents/learned/networks/network.js';
import type { AdamStep } from '../../nn/adam.js';
import type { Engine } from '../../nn/engine.js';
import type { ForwardPass } from '../../nn/layers.js';
import { RunningNormalizer } from '../../nn/normalizer.js';
import { aligned, batchOf, type PackedMission, type Sample } from '../packing.js';
import type { ActorCritic } from './actor-critic.js';
import { semiMarkovGae, type Discounting } from './advantages.js';
import type { ExperienceStore, Minibatch } from './experience-store.js';
import { Likelihood } from './likelihood.js';

/** The most that a sample's importance weight may be. */
const MAX_IMPORTANCE = 2;
/** Rows of a forward pass over a whole mission. So many stay in the processor's cache. */
const CHUNK = 64;

/** What the surrogate objective needs beside the samples. */
export interface Surrogate {
  readonly clipRange: number;
  readonly entropyCoef: number;
  /** Those of all the update's advantages, which are normalized by them. */
  readonly advantageMean: number;
  readonly advantageStd: number;
}

/**
 * PPO's clipped surrogate (Schulman et al., 2017, equation 7), negated: −min(r·A, clip(r, 1 − ε, 1 + ε)·A). With it come its
 * slope by ln r, the estimate r − 1 − ln r of the KL divergence, and whether r is beyond the clip.
 */
export function surrogate(
  logRatio: number,
  advantage: number,
  clipRange: number,
): { loss: number; slope: number; kl: number; clipped: boolean } {
  const change = Math.expm1(logRatio);
  const plain = (1 + change) * advantage;
  const held = (1 + Math.min(Math.max(change, -clipRange), clipRange)) * advantage;
  const clipped = Math.abs(change) > clipRange;
  return { loss: -Math.min(plain, held), slope: plain > held ? 0 : -plain, kl: change - logRatio, clipped };
}

/** The whole sequences of a mission, a few at a time. */
function* chunksOf(mission: PackedMission): Generator<Sample[]> {
  for (let first = 0, end: number; first < mission.rows; first = end) {
    end = mission.sequenceEnd(Math.min(first + CHUNK, mission.rows) - 1);
    yield Array.from({ length: end - first }, (_, i) => ({ mission, row: first + i }));
  }
}

/** Normalized copies of a batch's arrays lie here, since new arrays for each would cost more than copying them. */
let scratch = new Float32Array(0);

function normalizedCopies(arrays: readonly Float32Array[], normalize: (copy: Float32Array) => void): Float32Array[] {
  const size = arrays.reduce((sum, { length }) => sum + aligned(length), 0);
  if (size > scratch.length) scratch = new Float32Array(2 * size);
  let end = 0;
  return arrays.map((array) => {
    const copy = scratch.subarray(end, end + array.length);
    end += aligned(array.length);
    copy.set(array);
    normalize(copy);
    return copy;
  });
}

/** The tasks of one learner on one store. */
export type LearnerTasks = {
  /** Fills in a mission's advantages and returns. Gives the state of a normalizer that has seen those two. */
  estimate(mission: number, settings: Discounting): number[];
  /** Makes the present actor the one around which a mission's ratios are clipped. */
  decouple(mission: number, settings: Surrogate): number[];
  /** A shard's part of the mean value loss and, if the actor learns, of the policy loss, entropy, KL and clipped share. */
  ppoGradient(shard: number, settings: Minibatch & { actor?: Surrogate }): number[];
  /** A shard's part of the mean negative log-likelihood. */
  imitationGradient(shard: number, settings: Minibatch): number[];
  /** Adds up a slice of the shards. Gives the sum of its squares for the actor and for the critic. */
  sum(slice: number, settings: { shards: number; actor: boolean; critic: boolean }): number[];
  step(slice: number, settings: Partial<Record<'actor' | 'critic' | 'imitation', AdamStep>>): number[];
};

/** `engine` runs the critic, and the actor unless that has its own. */
export function learnerTasks(learner: ActorCritic, store: ExperienceStore, engine: Engine): LearnerTasks {
  const { actor, critic, actorGradient, criticGradient } = learner;
  const { network, weights } = actor;
  const actorEngine = network.engine ?? engine;

  function actorBatch(samples: readonly Sample[]): Batch & { pass: ForwardPass<'logits' | 'mean'> } {
    const given = samples.map(({ mission, row }) => mission.array(row, 'input'));
    const inputs = normalizedCopies(given, (copy) => actor.normalize(copy));
    const batch = batchOf(samples, inputs, network.linksDecisions);
    return {
      inputs,
      pass(layers) {
        const { logits, mean } = network.forward(layers, batch);
        return { logits, mean };
      },
    };
  }

  const criticPass = (inputs: readonly Float32Array[]): ForwardPass<'value'> =>
    critic.forward(normalizedCopies(inputs, (copy) => critic.inputs.apply(copy)));

  /** `slopesOf` gives the loss's slopes by a sample's log-probability and by its entropy. */
  function differentiateActor(
    shard: number,
    samples: readonly Sample[],
    slopesOf: (now: Likelihood, sample: Sample) => [number, number],
  ): void {
    const { inputs, pass } = actorBatch(samples);
    const gradient = actorGradient.shard(shard);
    const logStd = new Float64Array(network.actions);
    actorEngine.differentiate(
      weights,
      pass,
      (outputs, byOutputs) => {
        const [likelihood, slopes] = [
          new Likelihood(network, weights.values.logStd, outputs),
          { ...byOutputs, logStd },
        ];
        samples.forEach((sample, i) => {
          likelihood.of(i, inputs[i], sample.mission.array(sample.row, 'action'));
          likelihood.addSlopes(slopes, ...slopesOf(likelihood, sample));
        });
      },
      gradient,
    );
    if (network.actions > 0) gradient.set(logStd, weights.startOf('logStd'));
  }

  /** Half the squared error of the normalized value. */
  function differentiateCritic(shard: number, samples: readonly Sample[], size: number): number {
    let loss = 0;
    engine.differentiate(
      critic.weights,
      criticPass(samples.map(({ mission, row }) => mission.array(row, 'criticInput'))),
      ({ value }, slopes) =>
        samples.forEach(({ mission, row }, i) => {
          const error = (value as Float32Array)[i] - critic.targetOf(mission.get(row, 'return'));
          (slopes.value as Float32Array)[i] = error / size;
          loss += (0.5 * error * error) / size;
        }),
      criticGradient.shard(shard),
    );
    return loss;
  }

  return {
    estimate(index, discounting) {
      const mission = store.missions[index];
      const infer = engine.inference(critic.weights);
      const valuesOf = (inputs: Float32Array[]): number[] =>
        Array.from(infer(criticPass(inputs)).value as Float32Array, (value) => critic.inRewardUnits(value));
      const values = [...chunksOf(mission)].flatMap((samples) =>
        valuesOf(samples.map(({ row }) => mission.array(row, 'criticInput'))),
      );
      const trajectories: number[][] = [];
      for (let row = 0; row < mission.rows; row++) (trajectories[mission.get(row, 'drone')] ??= []).push(row);
      const spread = new RunningNormalizer(2);
      trajectories.forEach((rows) => {
        const decisions = rows.map((row) => ({
          reward: mission.get(row, 'reward'),
          durationS: mission.get(row, 'durationS'),
        }));
        const last = mission.array(rows[rows.length - 1], 'truncatedAt');
        const [finalValue] = last.length > 0 ? valuesOf([last]) : [0];
        const own = rows.map((row) => values[row]);
        semiMarkovGae(decisions, own, finalValue, discounting).forEach((advantage, t) => {
          mission.set(rows[t], 'advantage', advantage);
          mission.set(rows[t], 'return', advantage + own[t]);
          spread.add([advantage, advantage + own[t]]);
        });
      });
      return [...spread.state];
    },

    // Decoupled PPO (Hilton et al., 2022). The advantage is weighted by how much likelier the present actor is to take
    // the action. Clipped around the earlier actor that flew, each update would undo the one before.
    decouple(index, { advantageMean }) {
      const mission = store.missions[index];
      const infer = actorEngine.inference(weights);
      for (const samples of chunksOf(mission)) {
        const { inputs, pass } = actorBatch(samples);
        const likelihood = new Likelihood(network, weights.values.logStd, infer(pass));
        samples.forEach(({ row }, i) => {
          const { logProbability } = likelihood.of(i, inputs[i], mission.array(row, 'action'));
          const importance = Math.min(MAX_IMPORTANCE, Math.exp(logProbability - mission.get(row, 'logProbability')));
          mission.set(row, 'logProbability', logProbability);
          mission.set(row, 'advantage', advantageMean + importance * (mission.get(row, 'advantage') - advantageMean));
        });
      }
      return [];
    },

    ppoGradient(shard, minibatch) {
      const { size, actor: objective } = minibatch;
      const samples = store.samplesOf(minibatch, shard);
      const valueLoss = differentiateCritic(shard, samples, size);
      if (!objective) return [valueLoss];
      const { advantageMean, advantageStd, clipRange, entropyCoef } = objective;
      const sums = [0, 0, 0, 0];
      differentiateActor(shard, samples, ({ logProbability, entropy }, { mission, row }) => {
        const advantage = (mission.get(row, 'advantage') - advantageMean) / advantageStd;
        const logRatio = logProbability - mission.get(row, 'logProbability');
        const { loss, slope, kl, clipped } = surrogate(logRatio, advantage, clipRange);
        [loss, entropy, kl, Number(clipped)].forEach((value, i) => (sums[i] += value / size));
        return [slope / size, -entropyCoef / size];
      });
      return [valueLoss, ...sums];
    },

    imitationGradient(shard, minibatch) {
      let loss = 0;
      differentiateActor(shard, store.samplesOf(minibatch, shard), ({ logProbability }) => {
        loss -= logProbability / minibatch.size;
        return [-1 / minibatch.size, 0];
      });
      return [loss];
    },

    sum: (slice, learns) => [
      learns.actor ? actorGradient.sum(slice, learns.shards) : 0,
      learns.critic ? criticGradient.sum(slice, learns.shards) : 0,
    ],

    step(slice, steps) {
      if (steps.actor) learner.actorOptimizer.apply(slice, actorGradient.total, steps.actor);
      if (steps.imitation) learner.imitationOptimizer.apply(slice, actorGradient.total, steps.imitation);
      if (steps.critic) learner.criticOptimizer.apply(slice, criticGradient.total, steps.critic);
      return [];
    },
  };
}

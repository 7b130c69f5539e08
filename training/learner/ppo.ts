import { RunningNormalizer } from '../../nn/normalizer.js';
import { SLICES } from '../../nn/sharded-gradient.js';
import type { ActorCritic } from './actor-critic.js';
import type { Discounting } from './advantages.js';
import { ExperienceStore, type Minibatch } from './experience-store.js';
import { MetricAverager } from './metric-averager.js';
import { checkedNorm, totalOf, type Crew, type Session } from './session.js';
import type { MissionSamples } from './samples.js';
import type { Surrogate } from './tasks.js';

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

type Metrics = Record<string, number>;

/** PPO on one learner. This thread only leads: all that grows with the samples or the weights is the crew's tasks. */
export class Ppo {
  private readonly store = new ExperienceStore();

  constructor(
    private readonly learner: ActorCritic,
    private readonly crew: Crew,
  ) {}

  /** One update on the missions that the learner's actor has just flown. Returns its metrics. */
  update(missions: readonly MissionSamples[], settings: PpoSettings): Promise<Metrics> {
    const { learner, store } = this;
    store.clear();
    for (const { packed, moments } of missions) {
      store.add(packed);
      // The probability ratios use the behaviour policy's log-probabilities, so clipping also limits the change that
      // comes from updating the input statistics here.
      if (settings.learningRate > 0) learner.actor.observe(moments);
      learner.critic.inputs.merge(moments.critic);
    }
    return this.crew(store, async (session) => {
      const { objective, explainedVariance } = await this.prepare(session, settings);
      const metrics = new MetricAverager();
      let actorLearns = settings.learningRate > 0;
      for (let epoch = 0; epoch < settings.epochs; epoch++) {
        const thisEpoch = new MetricAverager();
        for (const minibatch of store.shuffle(learner.random, settings.minibatchSize, session.shardSize)) {
          const step = await this.step(session, minibatch, actorLearns ? objective : undefined, settings);
          metrics.add(step);
          thisEpoch.add(step);
        }
        if (thisEpoch.result().kl > settings.targetKl) actorLearns = false;
      }
      return { ...metrics.result(), explainedVariance };
    });
  }

  /** Gives each decision its advantage and its return. */
  private async prepare(
    { spread }: Session,
    { horizonS, gaeLambda, clipRange, entropyCoef, overlap, learningRate }: PpoSettings,
  ): Promise<{ objective: Surrogate; explainedVariance: number }> {
    const missions = this.store.missions.length;
    const both = new RunningNormalizer(2);
    for (const state of await spread('estimate', missions, { horizonS, gaeLambda })) both.merge(state);
    const [[advantageMean, returnMean], [advantageVariance, returnVariance]] = [both.mean, both.variance];
    this.learner.critic.addReturns([both.count, returnMean, returnVariance]);
    const objective = { clipRange, entropyCoef, advantageMean, advantageStd: Math.sqrt(advantageVariance) + 1e-8 };
    if (overlap && learningRate > 0) await spread('decouple', missions, objective);
    return { objective, explainedVariance: returnVariance > 0 ? 1 - advantageVariance / returnVariance : 0 };
  }

  /** One gradient step of the critic and, given its objective, of the actor. */
  private async step(
    { spread }: Session,
    minibatch: Minibatch,
    objective: Surrogate | undefined,
    settings: PpoSettings,
  ): Promise<Metrics> {
    const { actorOptimizer, criticOptimizer } = this.learner;
    const { maxGradNorm, criticLearningRate: learningRate, criticWeightDecay: weightDecay } = settings;
    const { shards } = minibatch;
    const parts = await spread('ppoGradient', shards, { ...minibatch, actor: objective });
    const [valueLoss, policyLoss, entropy, kl, clipFraction] = [0, 1, 2, 3, 4].map((column) => totalOf(parts, column));
    const slices = await spread('sum', SLICES, { shards, actor: objective !== undefined, critic: true });
    const criticNorm = checkedNorm('critic', valueLoss, slices);
    const gradientNorm = objective ? checkedNorm('actor', policyLoss, slices) : 0;
    await spread('step', SLICES, {
      critic: criticOptimizer.next(criticNorm, { learningRate, maxGradNorm, weightDecay }),
      actor: objective && actorOptimizer.next(gradientNorm, settings),
    });
    return objective ? { valueLoss, policyLoss, entropy, kl, clipFraction, gradientNorm } : { valueLoss };
  }
}

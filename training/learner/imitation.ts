import { softmax, type ActorNetwork } from '../../agents/learned/actor.js';
import { choiceRanges } from '../../agents/learned/networks/network.js';
import { SLICES } from '../../nn/sharded-gradient.js';
import type { ActorCritic } from './actor-critic.js';
import { ExperienceStore } from './experience-store.js';
import { MetricAverager } from './metric-averager.js';
import type { MissionSamples } from './samples.js';
import { checkedNorm, totalOf, type Crew } from './session.js';

const MAX_GRADIENT_NORM = 1;
/** Enough to measure an entropy or an agreement within a few per cent. */
const PROBE_EXAMPLES = 1000;

export interface ImitationSettings {
  readonly epochs: number;
  readonly minibatchSize: number;
  readonly learningRate: number;
  /** In nats. A scorer whose entropy ends below this has its temperature raised, so that PPO explores. */
  readonly minEntropy: number;
  /** The same for a Gaussian: the least standard deviation that it keeps. */
  readonly minStd: number;
  readonly maxStd?: number;
}

/** Behaviour cloning on a set of examples that DAgger adds to: it raises the likelihood of the teacher's actions. */
export class Imitation {
  private readonly store = new ExperienceStore();
  private epochsDone = 0;
  private metrics = new MetricAverager();

  constructor(
    private readonly learner: ActorCritic,
    private readonly crew: Crew,
    private readonly settings: ImitationSettings,
    private readonly rounds = 1,
  ) {}

  /** One round: adds examples, and fits the actor to all so far. The learning rate falls over all rounds. */
  fit(added: readonly MissionSamples[]): Promise<void> {
    const { learner, settings, store } = this;
    for (const { packed, moments } of added) {
      store.add(packed);
      learner.actor.observe(moments);
    }
    return this.crew(store, async ({ spread, shardSize }) => {
      for (let epoch = 0; epoch < settings.epochs; epoch++) {
        this.metrics = new MetricAverager();
        const learningRate = settings.learningRate * (1 - this.epochsDone++ / (this.rounds * settings.epochs));
        for (const minibatch of store.shuffle(learner.random, settings.minibatchSize, shardSize)) {
          const { shards } = minibatch;
          const imitationLoss = totalOf(await spread('imitationGradient', shards, minibatch), 0);
          const slices = await spread('sum', SLICES, { shards, actor: true, critic: false });
          const norm = checkedNorm('actor', imitationLoss, slices);
          const imitation = learner.imitationOptimizer.next(norm, { learningRate, maxGradNorm: MAX_GRADIENT_NORM });
          await spread('step', SLICES, { imitation });
          this.metrics.add({ imitationLoss });
        }
      }
    });
  }

  /** Leaves the actor unsure enough for PPO to explore, and returns the metrics. */
  finish(): Record<string, number> {
    const { learner, settings, store } = this;
    const { actor } = learner;
    const metrics = { examples: store.size, ...this.metrics.result() };
    const { logStd } = actor.weights.values;
    const [least, most] = [settings.minStd, settings.maxStd ?? Infinity].map(Math.log);
    logStd?.set(logStd.map((value) => Math.min(Math.max(value, least), most)));
    if (actor.network.choices === 0) return metrics;

    const [some] = store.shuffle(learner.random, PROBE_EXAMPLES, Infinity);
    const probes = store.samplesOf(some, 0);
    const act = actor.teamPolicy();
    const chosen = probes.flatMap(({ mission, row }) => act({ inputs: [mission.array(row, 'input').slice()] }));
    const ranges = choiceRanges(actor.network);
    const logits = chosen.flatMap((each) =>
      ranges.map(([start, end]) => (each.logits as Float32Array).subarray(start, end).filter(Number.isFinite)),
    );
    raiseTemperature(actor, logits, settings.minEntropy);
    const agreed = probes.filter(({ mission, row }, i) => chosen[i].action[0] === mission.array(row, 'action')[0]);
    return { ...metrics, agreement: agreed.length / probes.length };
  }
}

/** Scales the logits down until the mean entropy of these is `minEntropy`. The likeliest choices stay the same. */
function raiseTemperature(actor: ActorNetwork, logits: readonly Float32Array[], minEntropy: number): void {
  const entropyAt = (scale: number): number =>
    logits
      .flatMap((row) => softmax(row.map((logit) => logit * scale)))
      .reduce((sum, p) => (p > 0 ? sum - p * Math.log(p) : sum), 0) / logits.length;
  if (entropyAt(1) >= minEntropy) return;
  let [soft, sharp] = [0, 1];
  for (let i = 0; i < 12; i++) {
    const middle = (soft + sharp) / 2;
    if (entropyAt(middle) < minEntropy) sharp = middle;
    else soft = middle;
  }
  for (const name of (actor.network.logitLayers ?? []).flatMap((layer) => [`${layer}.kernel`, `${layer}.bias`])) {
    const values = actor.weights.values[name];
    values.set(values.map((weight) => weight * sharp));
  }
}

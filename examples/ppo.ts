// Multi-agent PPO in one file, on the public API and stock tfjs. All drones share one actor, which sees only its own
// observation, and one critic, which also sees the global state (MAPPO: Yu et al., 2022).
//
//     npx jiti examples/ppo.ts --task solo-v1 --updates 100
import { parseArgs } from 'node:util';
import '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';
import '@tensorflow/tfjs-layers'; // In Node, this package registers the gradients.
import { makeEnv, Random, STATE_HEAD_SIZE, STATE_ROW_SIZE, type ObservationOf, type TASKS } from 'caric-gym';
import { seedAt, SEEDS } from 'caric-gym/scenarios';

const { values: flags } = parseArgs({
  options: {
    task: { type: 'string', default: 'solo-v1' },
    updates: { type: 'string', default: '100' },
    seed: { type: 'string', default: '0' },
    'test-episodes': { type: 'string', default: '100' },
  },
});
const UPDATES = Number(flags.updates);
const EPISODES_PER_UPDATE = 16;
const EPOCHS = 3;
const MINIBATCH_SIZE = 256;
const LEARNING_RATE = 0.002;
const GAMMA = 0.95;
const GAE_LAMBDA = 0.8;
const CLIP_RANGE = 0.2;
const MAX_GRAD_NORM = 1;
const INITIAL_STD = 0.4;
/** A good step earns a few points. This brings returns near 1. */
const REWARD_SCALE = 0.05;
const HIDDEN = 64;
const ACTIONS = 6;

await tf.setBackend('wasm');
// Every `guided` task has the observations and actions of `solo-v1`.
const env = await makeEnv({ task: flags.task as 'solo-v1' });
const random = new Random(Number(flags.seed), 'ppo');

// Features

type Observation = ObservationOf<(typeof TASKS)['solo-v1']>;

const [LEVELS, SIDE, CHANNELS] = [3, 9, 4];
const [OCCUPIED, INSPECTED] = [2, 3];

/**
 * Pools each crop of voxels into eight numbers: the direction and nearness of its surfaces, and of those among them that
 * still need an image. Near cells count for most. Directions are forward, left and up, as actions are.
 */
function poolVoxels(voxels: Uint8Array): number[] {
  const pooled: number[] = [];
  for (let level = 0; level < LEVELS; level++) {
    const sums = [new Float64Array(4), new Float64Array(4)];
    for (let cell = 0; cell < SIDE ** 3; cell++) {
      const at = CHANNELS * (level * SIDE ** 3 + cell);
      if (!voxels[at + OCCUPIED]) continue;
      const x = (cell % SIDE) - 4;
      const y = (Math.floor(cell / SIDE) % SIDE) - 4;
      const z = Math.floor(cell / SIDE ** 2) - 4;
      const range = Math.max(1, Math.sqrt(x * x + y * y + z * z));
      const weight = 1 / (range * range * range);
      for (let kind = 0; kind < (voxels[at + INSPECTED] ? 1 : 2); kind++) {
        sums[kind][0] += (weight * x) / range;
        sums[kind][1] += (weight * y) / range;
        sums[kind][2] += (weight * z) / range;
        sums[kind][3] += weight;
      }
    }
    for (const [x, y, z, mass] of sums) pooled.push(...[x, y, z].map((sum) => sum / (mass + 0.01)), Math.sqrt(mass));
  }
  return pooled;
}

function actorInput({ odometry, gimbal, voxels, mission }: Observation): number[] {
  const [forward, left, up, range] = [0, 1, 2, 12].map((column) => mission.boxes.features[column]);
  const toNearestBox = [forward, left, up].map((part) => part / (Math.hypot(forward, left, up) + 0.01));
  const heightAndVelocity = Array.from(odometry.subarray(2, 6), (value) => 3 * value);
  return [...poolVoxels(voxels), ...heightAndVelocity, ...gimbal, ...mission.status, ...toNearestBox, 3 * range];
}

/** The actor's input, the head of the state with its time and scores, and the drone's own row of the state. */
function criticInput(input: number[], state: Float32Array, drone: number): number[] {
  const row = STATE_HEAD_SIZE + drone * STATE_ROW_SIZE;
  return [...input, ...state.subarray(0, 8), ...state.subarray(row, row + STATE_ROW_SIZE)];
}

// Networks

/** tfjs's own gradient of a product uses transpose flags, which are far slower on wasm than a transpose. */
const matMul = tf.customGrad((...args) => {
  const [a, b, save] = args as [tf.Tensor2D, tf.Tensor2D, tf.GradSaveFunc];
  save([a, b]);
  return {
    value: tf.matMul(a, b),
    gradFunc: (dy, [x, w]) => [tf.matMul(dy, tf.transpose(w)), tf.matMul(tf.transpose(x), dy)],
  };
});

class Perceptron {
  readonly variables: tf.Variable[] = [];

  constructor(sizes: number[], outputGain: number) {
    for (let i = 1; i < sizes.length; i++) {
      const std = (i === sizes.length - 1 ? outputGain : Math.SQRT2) / Math.sqrt(sizes[i - 1]);
      const weights = Float32Array.from({ length: sizes[i - 1] * sizes[i] }, () => std * random.normal());
      this.variables.push(tf.variable(tf.tensor(weights, [sizes[i - 1], sizes[i]])), tf.variable(tf.zeros([sizes[i]])));
    }
  }

  apply(rows: number[][]): tf.Tensor {
    let values: tf.Tensor = tf.tensor(Float32Array.from(rows.flat()), [rows.length, rows[0].length]);
    for (let i = 0; i < this.variables.length; i += 2) {
      values = tf.add(matMul(i > 0 ? tf.relu(values) : values, this.variables[i]), this.variables[i + 1]);
    }
    return values;
  }

  predict(rows: number[][]): number[][] {
    return tf.tidy(() => this.apply(rows).arraySync() as number[][]);
  }
}

const first = actorInput(env.reset({ seed: SEEDS.train.first }).observations[env.possibleAgents[0]]);
const actor = new Perceptron([first.length, HIDDEN, HIDDEN, ACTIONS], 0.01);
const critic = new Perceptron([criticInput(first, env.state(), 0).length, HIDDEN, HIDDEN, 1], 0.1);
const logStd = tf.variable(tf.fill([ACTIONS], Math.log(INITIAL_STD)));

// Rollouts

interface Sample {
  input: number[];
  criticInput: number[];
  action: number[];
  /** Without its constant term, which cancels in PPO's ratio. */
  logProbability: number;
  reward: number;
  advantage: number;
  valueTarget: number;
}

/** Flies one episode, and returns its Q and each drone's trajectory. Without `explore`, it takes the mean actions. */
function fly(seed: number, explore: boolean): { q: number; trajectories: Sample[][] } {
  const trajectories = env.possibleAgents.map((): Sample[] => []);
  const logStds = logStd.dataSync();
  let { observations } = env.reset({ seed });
  while (env.agents.length > 0) {
    const { agents } = env;
    const state = env.state();
    const inputs = agents.map((agent) => actorInput(observations[agent]));
    const samples = actor.predict(inputs).map((means, i): Sample => {
      const drone = env.possibleAgents.indexOf(agents[i]);
      const noise = means.map(() => (explore ? random.normal() : 0));
      const sample = {
        input: inputs[i],
        criticInput: criticInput(inputs[i], state, drone),
        action: means.map((mean, j) => mean + noise[j] * Math.exp(logStds[j])),
        logProbability: noise.reduce((sum, each, j) => sum - 0.5 * each * each - logStds[j], 0),
        reward: 0,
        advantage: 0,
        valueTarget: 0,
      };
      trajectories[drone].push(sample);
      return sample;
    });
    const step = env.step(Object.fromEntries(agents.map((agent, i) => [agent, samples[i].action])));
    agents.forEach((agent, i) => (samples[i].reward = REWARD_SCALE * step.rewards[agent]));
    observations = step.observations;
  }
  return { q: env.mission.scoreboard.q, trajectories };
}

/**
 * Generalized advantage estimation (Schulman et al., 2016). A task ends only in a crash or when its time is up, which the
 * drones observe, so there is no truncation to bootstrap from.
 */
function addAdvantages(trajectory: Sample[]): void {
  const values = critic.predict(trajectory.map((sample) => sample.criticInput)).flat();
  let advantage = 0;
  for (let t = trajectory.length - 1; t >= 0; t--) {
    const delta = trajectory[t].reward + GAMMA * (values[t + 1] ?? 0) - values[t];
    advantage = delta + GAMMA * GAE_LAMBDA * advantage;
    trajectory[t].advantage = advantage;
    trajectory[t].valueTarget = advantage + values[t];
  }
}

// Learning

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** PPO's clipped surrogate (Schulman et al., 2017), with the advantages normalized over the minibatch. */
function policyLoss(batch: Sample[]): tf.Scalar {
  const average = mean(batch.map((sample) => sample.advantage));
  const std = Math.sqrt(mean(batch.map((sample) => (sample.advantage - average) ** 2))) + 1e-8;
  const advantages = tf.tensor(batch.map((sample) => (sample.advantage - average) / std));
  const means = actor.apply(batch.map((sample) => sample.input));
  const noise = tf.mul(tf.sub(tf.tensor(batch.map((sample) => sample.action)), means), tf.exp(tf.neg(logStd)));
  const logProbability = tf.sub(tf.mul(-0.5, tf.sum(tf.square(noise), 1)), tf.sum(logStd));
  const ratio = tf.exp(tf.sub(logProbability, tf.tensor(batch.map((sample) => sample.logProbability))));
  const clipped = tf.clipByValue(ratio, 1 - CLIP_RANGE, 1 + CLIP_RANGE);
  return tf.neg(tf.mean<tf.Scalar>(tf.minimum(tf.mul(ratio, advantages), tf.mul(clipped, advantages))));
}

function valueLoss(batch: Sample[]): tf.Scalar {
  const values = critic.apply(batch.map((sample) => sample.criticInput));
  return tf.mean(tf.square(tf.sub(values, tf.tensor(batch.map((sample) => [sample.valueTarget])))));
}

/** One step of Adam, with the gradient clipped by its global norm. */
function minimize(optimizer: tf.Optimizer, variables: tf.Variable[], loss: () => tf.Scalar): void {
  tf.tidy(() => {
    const { grads } = tf.variableGrads(loss, variables);
    const norm = Math.sqrt(tf.addN(Object.values(grads).map((grad) => tf.sum(tf.square(grad)))).dataSync()[0]);
    const scale = Math.min(1, MAX_GRAD_NORM / norm);
    // Adam keeps its moments by position, so the order must not change.
    optimizer.applyGradients(variables.map(({ name }) => ({ name, tensor: tf.mul(grads[name], scale) })));
  });
}

const [actorOptimizer, criticOptimizer] = [tf.train.adam(), tf.train.adam()];
const firstSeed = random.int(SEEDS.train.count);

for (let update = 0; update < UPDATES; update++) {
  const episodes = Array.from({ length: EPISODES_PER_UPDATE }, (_, i) =>
    fly(seedAt(SEEDS.train, firstSeed + update * EPISODES_PER_UPDATE + i), true),
  );
  const trajectories = episodes.flatMap((episode) => episode.trajectories);
  trajectories.forEach(addAdvantages);
  const samples = trajectories.flat();

  for (const optimizer of [actorOptimizer, criticOptimizer]) {
    Object.assign(optimizer, { learningRate: LEARNING_RATE * (1 - update / UPDATES) });
  }
  for (let epoch = 0; epoch < EPOCHS; epoch++) {
    const shuffled = random.shuffle(samples);
    for (let start = 0; start + MINIBATCH_SIZE <= shuffled.length; start += MINIBATCH_SIZE) {
      const batch = shuffled.slice(start, start + MINIBATCH_SIZE);
      minimize(actorOptimizer, [...actor.variables, logStd], () => policyLoss(batch));
      minimize(criticOptimizer, critic.variables, () => valueLoss(batch));
    }
  }
  console.log(`Update ${update + 1}: Q ${mean(episodes.map(({ q }) => q)).toFixed(1)} in training`);
}

const tests = Array.from({ length: Number(flags['test-episodes']) }, (_, i) => fly(seedAt(SEEDS.test, i), false).q);
console.log(`Q ${mean(tests).toFixed(1)} on ${tests.length} test scenes`);

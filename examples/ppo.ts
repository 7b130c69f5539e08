// Multi-agent PPO in one file, on the public API and stock tfjs. All drones share one actor, which sees only its own
// observation, and one critic, which also sees the global state (MAPPO: Yu et al., 2022).
//
// The actor is a pointer network. It scores each row of the observation's tables with weights that all rows share, and
// picks one row to fly to and one to look at.
//
//     npx jiti examples/ppo.ts --task solo-v2 --updates 40
//
// That takes about a CPU minute, and ends with a comparison with `reactive` on test scenes.
import { parseArgs } from 'node:util';
import '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';
import '@tensorflow/tfjs-layers'; // In Node, this package registers the gradients.
import { makeEnv, Random, readObservation, STATE_HEAD_SIZE, STATE_ROW_SIZE, type SurfaceObservation } from 'caric-gym';
import { seedAt, SEEDS } from 'caric-gym/scenarios';

const { values: flags } = parseArgs({
  options: {
    task: { type: 'string', default: 'solo-v2' },
    updates: { type: 'string', default: '40' },
    seed: { type: 'string', default: '0' },
    'test-episodes': { type: 'string', default: '50' },
  },
});
const UPDATES = Number(flags.updates);
const EPISODES_PER_UPDATE = 8;
const EPOCHS = 3;
const MINIBATCH_SIZE = 128;
const LEARNING_RATE = 0.015;
const GAMMA = 0.95;
const GAE_LAMBDA = 0.5;
const CLIP_RANGE = 0.2;
const MAX_GRAD_NORM = 1;
/** A good step earns a few points. This brings returns near 1. */
const REWARD_SCALE = 0.05;
const HIDDEN = 32;

await tf.setBackend('wasm');
// Every `-v2` task takes the actions of `solo-v2`, and has its tables.
const env = await makeEnv({ task: flags.task as 'solo-v2' });
const random = new Random(Number(flags.seed), 'ppo');

// Features

type Vector = readonly number[];

/** A row that the actor may pick. A drone that flies to it heads for `way`, and one that looks at it aims at `offset`. */
interface Place {
  offset: Vector;
  way: Vector;
  features: number[];
}

/** The nearest of each. One more place is the way home. */
const [SURFACES, FRONTIERS] = [32, 7];
const PLACES = SURFACES + FRONTIERS + 1;
const FEATURES = 24;
/** What 1 stands for in the two halves of an action. */
const [GOAL_M, SPOT_M] = [5, 10];

const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const norm = (vector: Vector): number => Math.sqrt(dot(vector, vector));

function placesOf(observation: SurfaceObservation): Place[] {
  const { surfaces, frontiers, home, camera, velocity, sharpDepthM, timeLeftS } = readObservation(observation);
  // Angles and lengths mean the same whichever way the drone faces, so they are what the network gets.
  const place = (offset: Vector, waypoint: Vector, pathM: number, firstColumn: number, own: number[]): Place => {
    const rangeM = norm(offset) + 0.01;
    const features = [
      Math.log1p(rangeM / sharpDepthM),
      Math.log1p(pathM / 10),
      Number(pathM > 0),
      dot(offset, camera.axis) / rangeM,
      dot(offset, velocity) / rangeM / 5,
      offset[2] / rangeM,
    ];
    while (features.length < FEATURES) features.push(own[features.length - firstColumn] ?? 0);
    return { offset, way: pathM > 0 ? waypoint : offset, features };
  };
  const urgency = 3 * Math.min(1, Math.max(0, (1.2 * home.travelS + 6 - timeLeftS) / 4));
  return [
    place(home.waypoint, home.waypoint, 0, 6, [1, urgency]),
    ...frontiers
      .slice(0, FRONTIERS)
      .map(({ offset, waypoint, pathM, areaM2 }) =>
        place(offset, waypoint, pathM, 8, [1, Math.log1p(areaM2 / 25), timeLeftS / 60]),
      ),
    ...surfaces
      .slice(0, SURFACES)
      .map(({ offset, waypoint, pathM, normal, ...surface }) =>
        place(offset, waypoint, pathM, 11, [
          dot(normal, offset) / (norm(offset) + 0.01),
          dot(normal, camera.axis),
          normal[2],
          Math.log1p(surface.unimagedM2 / 10),
          Math.log1p(surface.imagedM2 / 10),
          Math.log1p(surface.poorPoints),
          surface.bestScore,
          surface.clutter,
          Math.log1p(surface.tries),
          Math.log1p(surface.spentS),
          surface.visibility,
          surface.room,
          surface.teammateM / 40,
        ]),
      ),
  ];
}

/** The `guided` action that flies for the first chosen place and looks at the second. */
function actionOf(places: Place[], [goal, spot]: number[]): number[] {
  const scaled = (vector: Vector, unitM: number) => vector.map((part) => part / Math.max(unitM, norm(vector)));
  return [...scaled(places[goal].way, GOAL_M), ...scaled(places[spot].offset, SPOT_M)];
}

/** The mean place, the head of the state with its time and scores, and the drone's own row of the state. */
function criticInput(places: Place[], state: Float32Array, drone: number): Float32Array {
  const pooled = places[0].features.map((_, i) => places.reduce((sum, { features }) => sum + features[i], 0) / PLACES);
  const row = STATE_HEAD_SIZE + drone * STATE_ROW_SIZE;
  const urgency = places[0].features[7];
  return Float32Array.of(...pooled, urgency, ...state.subarray(0, 8), ...state.subarray(row, row + STATE_ROW_SIZE));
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

  apply(rows: tf.Tensor): tf.Tensor {
    let values = rows;
    for (let i = 0; i < this.variables.length; i += 2) {
      values = tf.add(matMul(i > 0 ? tf.relu(values) : values, this.variables[i]), this.variables[i + 1]);
    }
    return values;
  }
}

const first = placesOf(env.reset({ seed: SEEDS.train.first }).observations[env.possibleAgents[0]]);
const actor = new Perceptron([FEATURES, HIDDEN, 2], 0.01);
const critic = new Perceptron([criticInput(first, env.state(), 0).length, HIDDEN, HIDDEN, 1], 0.1);

/** The log-probabilities of the two choices of each drone, as [choice, drone, place]. */
function logProbabilities(drones: Place[][]): tf.Tensor {
  const rows = new Float32Array(drones.length * PLACES * FEATURES);
  const mask = new Float32Array(drones.length * PLACES).fill(-1e4);
  drones.forEach((places, drone) => {
    places.forEach(({ features }, i) => rows.set(features, (drone * PLACES + i) * FEATURES));
    mask.fill(0, drone * PLACES, drone * PLACES + places.length);
  });
  const logits = tf.add(tf.transpose(actor.apply(tf.tensor(rows, [mask.length, FEATURES]))), tf.tensor(mask));
  return tf.logSoftmax(tf.reshape(logits, [2, drones.length, PLACES]));
}

const valuesOf = (samples: Sample[]): tf.Tensor => critic.apply(tf.tensor(samples.map((sample) => sample.criticInput)));

// Rollouts

interface Sample {
  places: Place[];
  criticInput: Float32Array;
  choices: number[];
  logProbability: number;
  reward: number;
  advantage: number;
  valueTarget: number;
}

/** The likeliest choice. With Gumbel noise added, that is a draw from the distribution. */
function choose(logits: number[], explore: boolean): number {
  const noisy = explore ? logits.map((logit) => logit - Math.log(-Math.log(random.next()))) : logits;
  return noisy.indexOf(Math.max(...noisy));
}

/** Flies one episode, and returns its Q and each drone's trajectory. */
function fly(seed: number, explore: boolean): { q: number; trajectories: Sample[][] } {
  const trajectories = env.possibleAgents.map((): Sample[] => []);
  let { observations } = env.reset({ seed });
  while (env.agents.length > 0) {
    const { agents } = env;
    const state = env.state();
    const seen = agents.map((agent) => placesOf(observations[agent]));
    const [goals, spots] = tf.tidy(() => logProbabilities(seen).arraySync() as number[][][]);
    const samples = seen.map((places, i): Sample => {
      const drone = env.possibleAgents.indexOf(agents[i]);
      const [goal, spot] = [choose(goals[i], explore), choose(spots[i], explore)];
      const sample = {
        places,
        criticInput: criticInput(places, state, drone),
        choices: [goal, spot],
        logProbability: goals[i][goal] + spots[i][spot],
        reward: 0,
        advantage: 0,
        valueTarget: 0,
      };
      trajectories[drone].push(sample);
      return sample;
    });
    const step = env.step(Object.fromEntries(agents.map((agent, i) => [agent, actionOf(seen[i], samples[i].choices)])));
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
  const values = tf.tidy(() => valuesOf(trajectory).dataSync());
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
  const choices = [0, 1].map((choice) => batch.map((sample) => sample.choices[choice]));
  const chosen = tf.cast(tf.oneHot(choices, PLACES), 'float32');
  const logProbability = tf.sum(tf.mul(logProbabilities(batch.map((sample) => sample.places)), chosen), [0, 2]);
  const ratio = tf.exp(tf.sub(logProbability, tf.tensor(batch.map((sample) => sample.logProbability))));
  const clipped = tf.clipByValue(ratio, 1 - CLIP_RANGE, 1 + CLIP_RANGE);
  return tf.neg(tf.mean<tf.Scalar>(tf.minimum(tf.mul(ratio, advantages), tf.mul(clipped, advantages))));
}

function valueLoss(batch: Sample[]): tf.Scalar {
  return tf.mean(tf.square(tf.sub(valuesOf(batch), tf.tensor(batch.map((sample) => [sample.valueTarget])))));
}

/** One step of Adam, with the gradient clipped by its global norm. */
function minimize(optimizer: tf.Optimizer, variables: tf.Variable[], loss: () => tf.Scalar): void {
  tf.tidy(() => {
    const { grads } = tf.variableGrads(loss, variables);
    const gradNorm = Math.sqrt(tf.addN(Object.values(grads).map((grad) => tf.sum(tf.square(grad)))).dataSync()[0]);
    const scale = Math.min(1, MAX_GRAD_NORM / gradNorm);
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
      minimize(actorOptimizer, actor.variables, () => policyLoss(batch));
      minimize(criticOptimizer, critic.variables, () => valueLoss(batch));
    }
  }
  console.log(`Update ${update + 1}: Q ${mean(episodes.map(({ q }) => q)).toFixed(1)} in training`);
}

const tests = Array.from({ length: Number(flags['test-episodes']) }, (_, i) => fly(seedAt(SEEDS.test, i), false).q);
console.log(`Q ${mean(tests).toFixed(1)} on ${tests.length} test scenes`);

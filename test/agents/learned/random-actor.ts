import { ActorNetwork, compactCopy, momentsOf } from '../../../agents/learned/actor.js';
import { perceptronNetwork, type PerceptronShape } from '../../../agents/learned/networks/perceptron.js';
import { maskOffset, scorerNetwork, type ScorerShape } from '../../../agents/learned/networks/scorer.js';
import { Random } from '../../../src/core/random.js';

export type ActorShape = ScorerShape | PerceptronShape;

export const networkOf = (shape: ActorShape) =>
  shape.kind === 'scorer' ? scorerNetwork(shape) : perceptronNetwork(shape);

export const SHAPES = [
  { kind: 'scorer', context: 3, candidates: 5, features: 4, hidden: 6 },
  { kind: 'gaussian', context: 7, actions: 3, hidden: [6, 5] },
] as const satisfies ActorShape[];

/** Off-centre, with a rare outlier that the normaliser must clip. A scorer's candidate 1 is masked and 2 is allowed. */
function randomInput(shape: ActorShape, random: Random) {
  const input = Float32Array.from(
    { length: networkOf(shape).mask?.end ?? shape.context },
    () => 2 + 3 * random.normal(),
  );
  if (random.next() < 0.02) input[0] = 1000;
  if (shape.kind === 'scorer') input.set([random.int(2), 0, 1, random.int(2), random.int(2)], maskOffset(shape));
  else if (shape.choices) input.fill(1, shape.context).fill(0, -1);
  return input;
}

/** An actor with no zero among its weights, and the inputs that its normalisers have seen. */
export function randomActor(shape: ActorShape, seed = 1) {
  const random = new Random(seed);
  const actor = new ActorNetwork(networkOf(shape));
  for (const values of Object.values(actor.weights.values)) values.set(values.map(() => 0.4 * random.normal()));
  const inputs = Array.from({ length: 100 }, () => randomInput(shape, random));
  actor.observe(momentsOf(actor.network, inputs));
  return { actor, act: actor.policy(), inputs, random };
}

/** What the network gets for an encoded input. */
export function normalized(actor: ActorNetwork, input: Float32Array) {
  const copy = compactCopy(actor.network, input);
  actor.normalize(copy);
  return copy;
}

import { ActorNetwork } from '../../../agents/learned/actor.js';
import { inputSize, maskOffset, type ActorShape } from '../../../agents/learned/networks.js';
import { Random } from '../../../src/core/random.js';

export const SHAPES = [
  { kind: 'scorer', context: 3, candidates: 5, features: 4, hidden: 6 },
  { kind: 'gaussian', context: 7, actions: 3, hidden: [6, 5] },
] as const satisfies ActorShape[];

/** Off-centre, with a rare outlier that the normaliser must clip. A scorer's candidate 1 is masked and 2 is allowed. */
function randomInput(shape: ActorShape, random: Random) {
  const input = Float32Array.from({ length: inputSize(shape) }, () => 2 + 3 * random.normal());
  if (random.next() < 0.02) input[0] = 1000;
  if (shape.kind === 'scorer') input.set([random.int(2), 0, 1, random.int(2), random.int(2)], maskOffset(shape));
  return input;
}

/** An actor with no zero among its weights, and the inputs that its normalisers have seen. */
export function randomActor(shape: ActorShape, seed = 1) {
  const random = new Random(seed);
  const actor = new ActorNetwork(shape);
  for (const values of Object.values(actor.weights.values)) values.set(values.map(() => 0.4 * random.normal()));
  const inputs = Array.from({ length: 100 }, () => randomInput(shape, random));
  for (const input of inputs) actor.observe(input);
  return { actor, inputs, random };
}

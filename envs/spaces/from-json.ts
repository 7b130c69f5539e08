import { InputError } from '../../src/core/errors.js';
import { mapValues } from '../../src/core/record.js';
import { Box } from './box.js';
import { Dict } from './dict.js';
import { Discrete } from './discrete.js';
import { MultiBinary } from './multi-binary.js';
import type { Bound, BoundJson, Space, SpaceJson } from './space.js';

function boundFromJson(bound: BoundJson, unbounded: number): Bound {
  if (bound === null) return unbounded;
  return typeof bound === 'number' ? bound : bound.map((item) => item ?? unbounded);
}

/** The inverse of `space.toJSON()`. */
export function spaceFromJson(json: SpaceJson): Space {
  switch (json.type) {
    case 'Box':
      return new Box(boundFromJson(json.low, -Infinity), boundFromJson(json.high, Infinity), json.shape, json.dtype);
    case 'Discrete':
      return new Discrete(json.n);
    case 'MultiBinary':
      return new MultiBinary(json.n);
    case 'Dict':
      return new Dict(mapValues(json.spaces, spaceFromJson));
    default:
      throw new InputError('The type of a space must be Box, Discrete, MultiBinary or Dict.');
  }
}

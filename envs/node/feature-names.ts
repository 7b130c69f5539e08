import { mapValues } from '../../src/core/record.js';
import { Dict, type Box, type Space } from '../spaces/index.js';
import type { FeatureNames, ObservationBuilder } from './contracts.js';

const isList = (names: FeatureNames | undefined): names is readonly string[] => Array.isArray(names);

function namesOf(space: Space, given: FeatureNames | undefined): FeatureNames {
  if (space instanceof Dict) {
    const parts: FeatureNames = isList(given) ? { features: given } : (given ?? {});
    return mapValues(space.spaces as Record<string, Space>, (part, key) => namesOf(part, parts[key]));
  }
  const length = (space as Partial<Box>).shape?.at(-1) ?? space.flatSize;
  // A list of another length would put names on the wrong numbers.
  return isList(given) && given.length === length ? given : Array.from({ length }, (_, i) => String(i));
}

/** Like an observation, with the names along each array's last axis. What a builder does not name is numbered. */
export function featureNamesOf(builders: readonly ObservationBuilder[], observationSpace: Dict): FeatureNames {
  const named = builders.map(({ name, featureNames = [] }) => [name, featureNames]);
  return namesOf(observationSpace, Object.fromEntries(named) as FeatureNames);
}

import type { Policy } from '../../src/protocol/policy.js';
import { resolveSettings } from '../shared/settings.js';
import { StationDispatcher } from '../shared/teams.js';
import { xxhOrders } from './assignment.js';
import { XxhDrone } from './drone.js';
import { DEFAULT_XXH, type XxhSettings } from './settings.js';

/** The method of team XXH at CDC 2023, from section IV-B of the CARIC paper. */
export function xxhPolicy(settings: Partial<XxhSettings> = {}): Policy {
  const resolved = resolveSettings('xxh', DEFAULT_XXH, settings, { whole: ['layerStep'], mayBeZero: ['minFrontier'] });
  return {
    name: 'xxh',
    drone: (briefing) => new XxhDrone(briefing, resolved),
    station: (briefing) => new StationDispatcher(briefing, xxhOrders(briefing)),
  };
}

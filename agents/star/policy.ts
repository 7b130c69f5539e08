import { InputError } from '../../src/core/errors.js';
import { ownSpec, type Policy } from '../../src/protocol/policy.js';
import { resolveSettings } from '../shared/settings.js';
import { StationDispatcher } from '../shared/teams.js';
import { starOrders } from './assignment.js';
import { StarExplorer } from './explorer.js';
import { StarPhotographer } from './photographer.js';
import { DEFAULT_STAR, type StarSettings } from './settings.js';

/** The method of team STAR at CDC 2023, from section IV-C of the CARIC paper. */
export function starPolicy(settings: Partial<StarSettings> = {}): Policy {
  const resolved = resolveSettings('star', DEFAULT_STAR, settings, { mayBeZero: ['spinDegPerS'] });
  if (resolved.minViewM > resolved.maxViewM) {
    throw new InputError(`star: minViewM must be at most maxViewM, ${resolved.maxViewM}, not ${resolved.minViewM}.`);
  }
  return {
    name: 'star',
    drone: (briefing) => new (ownSpec(briefing).lidar ? StarExplorer : StarPhotographer)(briefing, resolved),
    station: (briefing) => new StationDispatcher(briefing, starOrders(briefing, resolved.cubicMPerM)),
  };
}

// What `../shot-search.ts` calls. A vector comes as three numbers.
import { resize } from '../../../src/core/kernel/lists';
import { vec } from '../../../src/core/kernel/vector';
import { WorldModel } from '../../team/kernel/world-model';
import { ITEM, Shot, ShotSearch } from './shot-search';

export function newShotSearch(world: WorldModel): ShotSearch {
  return new ShotSearch(world.briefing, world.targets);
}

/** Returns where to write them. */
export function resizeShotItems(search: ShotSearch, count: i32): usize {
  return resize(search.items, ITEM * count);
}

export function slewS(search: ShotSearch, turnRad: f64, tiltRad: f64): f64 {
  return search.slewS(turnRad, tiltRad);
}

export function rateShot(search: ShotSearch, x: f64, y: f64, z: f64, azimuthRad: f64, pitchRad: f64): void {
  search.rate(vec(x, y, z), azimuthRad, pitchRad);
}

export function bestShot(search: ShotSearch, x: f64, y: f64, z: f64, azimuthRad: f64, pitchRad: f64): Shot {
  return search.best(vec(x, y, z), azimuthRad, pitchRad);
}

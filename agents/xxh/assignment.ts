import type { OrientedBox } from '../../src/core/box.js';
import { distance, type Vec3 } from '../../src/core/vector.js';
import type { Briefing } from '../../src/protocol/policy.js';
import { alongBox, lengthwise, reversed, sliceOf, volumeOf } from '../shared/boxes.js';
import { cheapest } from '../shared/tours.js';
import { formTeams, type TeamOrders } from '../shared/teams.js';

/** A box is not cut for less than this share of it. */
const MIN_SHARE = 0.02;

/**
 * A short path that runs through every box from end to end, by best-first search: it always enters the nearest end.
 * Each box comes back with its z axis along the path.
 */
export function pathThrough(boxes: readonly OrientedBox[], start: Vec3): OrientedBox[] {
  let ways = boxes.map(lengthwise).flatMap((box, id) => [box, reversed(box)].map((way) => ({ id, way })));
  const path: OrientedBox[] = [];
  for (let from = start; ;) {
    const next = cheapest(ways, ({ way }) => distance(from, alongBox(way, 0)));
    if (!next) return path;
    path.push(next.way);
    from = alongBox(next.way, 1);
    ways = ways.filter(({ id }) => id !== next.id);
  }
}

/** Cuts a path of boxes into stretches whose volumes are in proportion to `weights`. */
function splitByVolume(path: readonly OrientedBox[], weights: readonly number[]): OrientedBox[][] {
  const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
  const volumes = path.map(volumeOf);
  const perWeight = sum(volumes) / sum(weights);
  return weights.map((_, team) =>
    path.flatMap((box, i) => {
      const [from, to] = [team, team + 1].map((teams) => {
        const share = (perWeight * sum(weights.slice(0, teams)) - sum(volumes.slice(0, i))) / volumes[i];
        if (share < MIN_SHARE) return 0;
        return share > 1 - MIN_SHARE ? 1 : share;
      });
      return to > from ? [sliceOf(box, from, to)] : [];
    }),
  );
}

/** What the station works out before the flight. The largest team takes the start of the path. */
export function xxhOrders({ fleet, boxes, station }: Briefing): TeamOrders[] {
  const teams = formTeams(fleet).sort((a, b) => b.length - a.length);
  const sizes = teams.map((team) => team.length);
  const stretches = splitByVolume(pathThrough(boxes, station.position), sizes);
  return teams.map((members, team) => ({ members, regions: stretches[team] }));
}

import type { OrientedBox } from '../../src/core/box.js';
import { distance, type Vec3 } from '../../src/core/vector.js';
import { pathLengthM } from '../../onboard/navigation/path-search.js';
import type { Briefing } from '../../src/protocol/policy.js';
import { volumeOf } from '../shared/boxes.js';
import { cheapest } from '../shared/pick.js';
import { formTeams, type TeamOrders } from '../shared/teams.js';
import { solveAtsp } from '../shared/tours.js';

function inTourOrder(start: Vec3, boxes: readonly OrientedBox[]): OrientedBox[] {
  const places = [start, ...boxes.map(({ center }) => center)];
  return solveAtsp(places.map((from) => places.map((to) => distance(from, to)))).map((stop) => boxes[stop - 1]);
}

/**
 * The mTSP over boxes. A tour costs its length through the centres plus its boxes' volume. Largest first, each box
 * joins the tour that is then cheapest. A team that is left with none shares the largest.
 */
export function tourBoxes(starts: readonly Vec3[], boxes: readonly OrientedBox[], cubicMPerM: number): OrientedBox[][] {
  const bySize = boxes.toSorted((a, b) => volumeOf(b) - volumeOf(a));
  const tours = starts.map((): OrientedBox[] => []);
  for (const box of bySize) {
    const offers = starts.map((start, team) => ({ team, tour: inTourOrder(start, [...tours[team], box]) }));
    const best = cheapest(offers, ({ team, tour }) => {
      const centers = tour.map(({ center }) => center);
      return tour.reduce((sum, each) => sum + volumeOf(each) / cubicMPerM, pathLengthM(starts[team], centers));
    });
    if (best) tours[best.team] = best.tour;
  }
  return tours.map((tour) => (tour.length > 0 ? tour : bySize.slice(0, 1)));
}

/** What the station works out before the flight. No team has more than ⌈photographers / explorers⌉ photographers. */
export function starOrders({ fleet, boxes }: Briefing, cubicMPerM: number): TeamOrders[] {
  const explorers = fleet.filter(({ lidar }) => lidar).length;
  const teams = formTeams(fleet, Math.ceil((fleet.length - explorers) / explorers));
  const starts = teams.map(([explorer]) => fleet[explorer].start);
  const tours = tourBoxes(starts, boxes, cubicMPerM);
  return teams.map((members, team) => ({ members, regions: tours[team] }));
}

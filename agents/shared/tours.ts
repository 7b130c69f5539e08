const MAX_PASSES = 4;
const MAX_SEGMENT = 3;

/**
 * A short open tour for an asymmetric travelling salesman: nearest neighbour, improved by Or-opt, which moves short
 * stretches and never reverses one. `costs[from][to]`; the tour starts at stop 0, which the result leaves out.
 * `exitCosts[stop]` is the price of ending there.
 */
export function solveAtsp(costs: readonly (readonly number[])[], exitCosts: readonly number[] = []): number[] {
  const end = costs.length;
  const cost = (from: number, to: number): number => (to === end ? (exitCosts[from] ?? 0) : costs[from][to]);
  const left = new Set(costs.map((_, stop) => stop).slice(1));
  const tour = [0];
  for (;;) {
    const next = cheapest(left, (stop) => cost(tour[tour.length - 1], stop));
    if (next === undefined) break;
    left.delete(next);
    tour.push(next);
  }
  tour.push(end);
  for (let pass = 0; pass < MAX_PASSES && improve(tour, cost); pass++);
  return tour.slice(1, -1);
}

/** One pass of Or-opt over a tour with fixed ends. Returns whether it changed anything. */
function improve(tour: number[], cost: (from: number, to: number) => number): boolean {
  let changed = false;
  for (let length = 1; length <= MAX_SEGMENT; length++) {
    for (let at = 1; at + length < tour.length; at++) {
      const [before, first, last, after] = [tour[at - 1], tour[at], tour[at + length - 1], tour[at + length]];
      const saved = cost(before, first) + cost(last, after) - cost(before, after);
      for (let gap = 1; gap < tour.length; gap++) {
        if (gap >= at && gap <= at + length) continue;
        const added = cost(tour[gap - 1], first) + cost(last, tour[gap]) - cost(tour[gap - 1], tour[gap]);
        if (added >= saved - 1e-9) continue;
        const segment = tour.splice(at, length);
        tour.splice(gap < at ? gap : gap - length, 0, ...segment);
        changed = true;
        break;
      }
    }
  }
  return changed;
}

/**
 * Greedy tours for several salesmen: the one whose tour is cheapest so far takes the free stop nearest to its end.
 * It goes on until the stops run out or salesman `own` has `horizon` of them, and returns that salesman's tour.
 */
export function greedyMtsp<Place, Stop extends Place>(
  starts: readonly Place[],
  stops: readonly Stop[],
  cost: (from: Place, to: Stop) => number,
  { own, horizon }: { own: number; horizon: number },
): Stop[] {
  const free = new Set(stops);
  const salesmen = starts.map((end) => ({ end, total: 0, tour: [] as Stop[] }));
  while (salesmen[own].tour.length < horizon) {
    const salesman = cheapest(salesmen, ({ total }) => total);
    const stop = salesman && cheapest(free, (next) => cost(salesman.end, next));
    if (!salesman || stop === undefined) break;
    free.delete(stop);
    salesman.total += cost(salesman.end, stop);
    salesman.end = stop;
    salesman.tour.push(stop);
  }
  return salesmen[own].tour;
}

/** The first of the items that cost least; undefined if none has a finite cost. */
export function cheapest<Item>(items: Iterable<Item>, costOf: (item: Item) => number): Item | undefined {
  let best: Item | undefined;
  let least = Infinity;
  for (const item of items) {
    const cost = costOf(item);
    if (cost < least) {
      best = item;
      least = cost;
    }
  }
  return best;
}

/** The `count` items that cost least, in rising order. */
export function cheapestFew<Item>(items: readonly Item[], count: number, costOf: (item: Item) => number): Item[] {
  return items
    .map((item) => ({ item, cost: costOf(item) }))
    .sort((a, b) => a.cost - b.cost)
    .slice(0, count)
    .map(({ item }) => item);
}

import { describe, expect, it } from 'vitest';
import { BaselineMap } from '../../../agents/shared/baseline-map.js';
import { LatticePilot } from '../../../agents/shared/lattice-pilot.js';
import { routeOn, cellHolding, latticeOver } from '../../../agents/shared/lattice.js';
import type { FlightProgress } from '../../../agents/shared/point-to-point-pilot.js';
import { isInterior } from '../../../onboard/core/grid.js';
import { Navigator } from '../../../onboard/autopilot/navigator.js';
import { distance, type Vec3 } from '../../../src/core/vector.js';
import { missionOf, photographer } from '../../support/missions.js';
import { chart, uprightBox } from '../../support/planners.js';

const newLattice = () => latticeOver(uprightBox([0, 0, 5], [20, 20, 10]), 2.5, 1);
const cellAt = (position: Vec3) => cellHolding(newLattice(), position);

describe('the search', () => {
  const lattice = newLattice();
  const [start, goal] = [cellAt([-6, 1, 4]), cellAt([6, 1, 4])];
  const freeBut = (closed: (cell: number) => boolean) => (cell: number) =>
    isInterior(lattice.grid, cell, 1) && !closed(cell);

  it('steps round a closed cell, from face to face', () => {
    const route = routeOn(
      lattice,
      start,
      goal,
      freeBut((cell) => cell === start + 2),
    );
    expect(route).toHaveLength(7);
    expect(route).not.toContain(start + 2);
    route.forEach((cell, i) => expect(lattice.steps).toContain(cell - (route[i - 1] ?? start)));
  });

  it('ends as near as it can to a goal that is walled off', () => {
    const route = routeOn(
      lattice,
      start,
      goal,
      freeBut((cell) => (cell - start - 3) % lattice.grid.nx === 0),
    );
    expect(route).toEqual([start + 1, start + 2]);
  });
});

describe('the pilot', () => {
  const START: Vec3 = [-6.25, 1.25, 3];

  function flyTo(goal: Vec3, blocked: number[] = [], nudged: [Vec3, Vec3][] = []) {
    const mission = missionOf({ fleet: [photographer('p', START)] });
    const { airspace } = new BaselineMap(mission.briefing('p'));
    chart(airspace);
    const navigator = new Navigator(airspace);
    const pilot = new LatticePilot(navigator);
    const lattice = newLattice();
    for (const [inside, spot] of nudged) lattice.spots.set(cellAt(inside), spot);
    pilot.start(lattice, cellAt(goal), false, 0);
    const visited = new Set<number>();
    let progress: FlightProgress = 'flying';
    while (progress === 'flying') {
      navigator.observe(mission.percept('p'));
      if (navigator.state !== 'takingOff') progress = pilot.update(new Set(blocked), mission.timeS);
      visited.add(cellHolding(lattice, navigator.position));
      mission.tick({ p: { flight: navigator.command(2) } });
    }
    return { progress, visited, timeS: mission.timeS, missM: distance(navigator.position, goal) };
  }

  it('keeps out of a blocked cell', () => {
    const blocked = cellAt([1, 1, 4]);
    const { progress, visited, missM } = flyTo([6.25, 1.25, 3.75], [blocked]);
    expect(progress).toBe('arrived');
    expect(missM).toBeLessThan(0.5);
    expect(visited).not.toContain(blocked);
  });

  it('waits for a blocked goal, but not for ever', () => {
    const { progress, timeS } = flyTo([1, 1, 4], [cellAt([1, 1, 4])]);
    expect(progress).toBe('failed');
    expect(timeS).toBeGreaterThan(2);
    expect(timeS).toBeLessThan(5);
  });

  it('goes on from a corner whose spot lies at the edge of its cell', () => {
    const corners: [Vec3, Vec3][] = [
      [[-4, 1, 4], [-4.9, 1.25, 3.75]],
      [[-6, 4, 4], [-6.25, 2.6, 3.75]],
    ]; // prettier-ignore
    const { progress, timeS } = flyTo([-3.75, 3.75, 3.75], [], corners);
    expect(progress).toBe('arrived');
    expect(timeS).toBeLessThan(8);
  });
});

import { FrontierMap, type FrontierCell } from '../../../onboard/planning/frontier.js';
import { distance, lerp, subtract, type Vec3 } from '../../../src/core/vector.js';
import type { ObservationBuilder } from '../contracts.js';
import { checkRows, fillRows, headingNames, NEAR_M, rowsSpace, sortedBy, type Rows } from '../features.js';
import { AREA_M2 } from './surfaces.js';
import { ROUTE_COLUMNS, writeRoute } from './ways.js';

/** The settings of the `frontiers` observation. */
export interface FrontierSettings {
  /** Default 16. */
  readonly rows?: number;
}

export const FRONTIER_COLUMNS = [...headingNames('offset'), 'area', ...ROUTE_COLUMNS];

interface FrontierMemory {
  readonly map: FrontierMap;
  cells: readonly FrontierCell[];
}

/** Each cell joins the first group whose centre is near it, for its distance from the drone. */
function grouped(cells: readonly FrontierCell[], position: Vec3, count: number): FrontierCell[] {
  for (let spread = 0.5; ; spread *= 1.3) {
    const groups: { position: Vec3; value: number }[] = [];
    for (const cell of cells) {
      const reachM = spread * (NEAR_M / 2 + distance(cell.position, position));
      const group = groups.find((each) => distance(each.position, cell.position) < reachM);
      if (!group && groups.push({ ...cell }) > count) break;
      if (group) group.position = lerp(group.position, cell.position, cell.value / (group.value += cell.value));
    }
    if (groups.length <= count) return groups;
  }
}

/** Where the boxes and the air around them are not mapped yet, nearest first. A photographer's table is empty. */
export function frontiers({
  rows = 16,
}: FrontierSettings): ObservationBuilder<'frontiers', Rows, FrontierMemory | null> {
  checkRows(rows, 1, 'observation: frontiers: rows');
  return {
    name: 'frontiers',
    featureNames: FRONTIER_COLUMNS,
    uses: ['world', 'routes'],
    space: () => rowsSpace(rows, FRONTIER_COLUMNS.length),
    start: ({ world, spec }) => (spec.lidar ? { map: new FrontierMap(world), cells: [] } : null),
    update({ percept: { odometry, timeS } }, memory) {
      if (!memory) return;
      memory.map.observe(odometry.position, timeS);
      memory.cells = memory.map.current(timeS);
    },
    observe({ world, routes, percept }, memory) {
      const { position, yawRad } = percept.odometry;
      const groups = sortedBy(grouped(memory?.cells ?? [], position, rows), (each) =>
        distance(each.position, position),
      );
      return fillRows(groups, [rows, FRONTIER_COLUMNS.length], yawRad, (row, group) => {
        row
          .heading(subtract(group.position, position), NEAR_M)
          .add((group.value * world.airspace.grid.cellM ** 2) / AREA_M2);
        writeRoute(row, routes.routeTo(group.position), position);
      });
    },
  };
}

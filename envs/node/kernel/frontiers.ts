import { Ranking } from '../../../src/core/kernel/lists';
import { distance, lerp } from '../../../src/core/kernel/vector';
import { FrontierCell, FrontierMap, valueOf, withValue } from '../../../onboard/team/kernel/frontier';
import { AREA_M2, NEAR_M } from '../units';
import { Computer } from './computer';
import { Observer } from './observer';

export class FrontierObserver extends Observer {
  /** A photographer has none. */
  private readonly map: FrontierMap | null;
  private readonly groups: FrontierCell[] = [];
  private readonly nearestFirst: Ranking = new Ranking();

  constructor(computer: Computer) {
    super(computer);
    this.map = computer.briefing.spec.hasLidar ? new FrontierMap(computer.world) : null;
  }

  update(): void {
    const map = this.map;
    if (!map) return;
    map.observe();
    map.refresh();
  }

  protected describe(): void {
    const map = this.map;
    if (!map) return;
    const computer = this.computer;
    for (let spread = 0.5; !this.group(map.cells, spread);) spread *= 1.3;
    const ranking = this.nearestFirst;
    ranking.clear();
    for (let i = 0; i < this.groups.length; i++) ranking.add(i, distance(this.groups[i], computer.position));
    const patchM = computer.world.airspace.grid.cellM;
    for (let row = 0; row < ranking.length; row++) {
      const group = this.groups[ranking[row]];
      this.beginRow();
      this.addOffset(group, NEAR_M);
      this.add((valueOf(group) * patchM * patchM) / AREA_M2);
      this.addRoute(computer.routes.routeTo(withValue(group, 0)));
    }
  }

  /** Each cell joins the first group whose centre is near it, for its distance from the drone. False if that makes too many. */
  private group(cells: FrontierCell[], spread: f64): bool {
    const groups = this.groups;
    groups.length = 0;
    for (let i = 0; i < cells.length; i++) {
      const cell = cells[i];
      const reachM = spread * (distance(cell, this.computer.position) + NEAR_M / 2);
      let joined = 0;
      while (joined < groups.length && distance(groups[joined], cell) >= reachM) joined++;
      if (joined == groups.length) {
        if (groups.push(cell) > this.rows) return false;
        continue;
      }
      const value = valueOf(groups[joined]) + valueOf(cell);
      groups[joined] = withValue(lerp(groups[joined], cell, valueOf(cell) / value), value);
    }
    return true;
  }
}

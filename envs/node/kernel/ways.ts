// Where a drone can fly, by its own map: in each direction, to its teammates, and to the station's sight.
import { givenFlag } from '../../../src/core/kernel/host';
import { Ranking } from '../../../src/core/kernel/lists';
import { turnOf } from '../../../src/core/kernel/scalar';
import { add, distance, neighborOffset, normalize, rotateAboutZ, vec } from '../../../src/core/kernel/vector';
import { WayHome } from '../../../onboard/guided/kernel/way-home';
import { CLEARANCE_M, NEAR_M, SHORT_S } from '../units';
import { Computer } from './computer';
import { Observer } from './observer';

/** The way to a teammate ends this far above it. */
const OVERHEAD_M: f64 = 3;

export class ClearanceObserver extends Observer {
  protected describe(): void {
    const computer = this.computer;
    const heading = turnOf(computer.percept.odometry.yawRad);
    for (let cell = 0; cell < 27; cell++) {
      const direction = rotateAboutZ(normalize(neighborOffset(cell)), heading);
      if (cell != 13) this.add(computer.freeSpace.reach(computer.position, direction, CLEARANCE_M) / CLEARANCE_M);
    }
  }
}

export class HomeObserver extends Observer {
  private readonly way: WayHome;

  constructor(computer: Computer) {
    super(computer);
    this.way = new WayHome(computer.world, computer.freeSpace);
  }

  update(): void {
    this.way.update();
  }

  protected describe(): void {
    const linked = this.computer.percept.stationLinked != 0;
    if (linked) this.addZeros(4);
    else {
      this.addOffset(this.way.next, NEAR_M);
      this.add(this.way.travelS / SHORT_S);
    }
    this.addFlag(linked || this.way.known);
  }
}

export class TeammateObserver extends Observer {
  private readonly shown: bool = givenFlag('shown');
  private readonly nearestFirst: Ranking = new Ranking();

  protected describe(): void {
    const computer = this.computer;
    const mates = computer.world.team.mates;
    const ranking = this.nearestFirst;
    ranking.clear();
    for (let i = 0; i < mates.length && this.shown; i++) ranking.add(i, distance(mates[i].position, computer.position));
    for (let row = 0; row < min(this.rows, ranking.length); row++) {
      const mate = mates[ranking[row]];
      this.beginRow();
      this.addOffset(mate.position, NEAR_M);
      this.addOffset(mate.status.goal, NEAR_M);
      this.add((computer.percept.timeS - mate.heardAtS) / SHORT_S);
      this.addFlag(mate.spec.isExplorer);
      this.add(mate.status.stranded);
      this.addRoute(computer.routes.routeTo(add(mate.position, vec(0, 0, OVERHEAD_M))));
    }
  }
}

import { givenFlag } from '../../../src/core/kernel/host';
import { Ranking } from '../../../src/core/kernel/lists';
import { distance, Vec, zero } from '../../../src/core/kernel/vector';
import { Odometry, Percept } from '../../../src/protocol/kernel/percept';
import { ClearanceChecker } from '../../../onboard/control/kernel/clearance';
import { FreeSpace } from '../../../onboard/guided/kernel/free-space';
import { RouteMap } from '../../../onboard/guided/kernel/route-map';
import { Briefing } from '../../../onboard/core/kernel/briefing';
import { Mapper } from '../../../onboard/map/kernel/mapper';
import { VoxelMap } from '../../../onboard/map/kernel/voxel-map';
import { ImageLog } from '../../../onboard/team/kernel/image-log';
import { WorldModel } from '../../../onboard/team/kernel/world-model';

/** A drone's knowledge, kept up to date from its percepts. It has one map: that of a world model, or of a bare mapper. */
export class Computer {
  position: Vec = zero();
  readonly percept: Percept;
  /** Whether the present percept is the first of its step. */
  startsStep: bool = true;
  /** An autopilot updates its own world model and image log. */
  private readonly updatesWorld: bool = givenFlag('updatesWorld');
  private images: ImageLog | null = null;
  private space: FreeSpace | null = null;
  private routeMap: RouteMap | null = null;
  private readonly ranking: Ranking = new Ranking();

  constructor(
    readonly briefing: Briefing,
    private readonly model: WorldModel | null,
    private readonly mapper: Mapper | null,
  ) {
    this.percept = briefing.percept;
    if (model) this.addSoftware(model);
  }

  private addSoftware(model: WorldModel): void {
    const space = new FreeSpace(new ClearanceChecker(model.airspace, this.briefing));
    this.space = space;
    if (givenFlag('logsImages')) this.images = new ImageLog(model);
    if (givenFlag('findsRoutes')) this.routeMap = new RouteMap(space);
  }

  // A part reads only the software that it `uses`.
  get world(): WorldModel {
    return changetype<WorldModel>(this.model);
  }

  get freeSpace(): FreeSpace {
    return changetype<FreeSpace>(this.space);
  }

  get routes(): RouteMap {
    return changetype<RouteMap>(this.routeMap);
  }

  get map(): VoxelMap {
    const mapper = this.mapper;
    return mapper ? mapper.map : this.world.airspace.map;
  }

  /** Call once a tick. */
  sense(startsStep: bool): void {
    this.startsStep = startsStep;
    this.position = this.percept.odometry.position;
    if (this.updatesWorld) this.world.update();
    const images = this.images;
    if (images) images.follow();
    if (this.routeMap) this.routes.update(this.percept);
    const mapper = this.mapper;
    if (mapper) mapper.update();
  }

  /** The linked drones, by their places in the fleet. The list holds until the next call. */
  neighborsNearestFirst(): Ranking {
    this.ranking.clear();
    for (let rest = this.percept.neighbors; rest != 0; rest &= rest - 1) {
      this.ranking.add(
        ctz(rest),
        distance(changetype<Odometry>(this.percept.odometryOf(ctz(rest))).position, this.position),
      );
    }
    return this.ranking;
  }
}

import { givenFlag } from '../../../src/core/kernel/host';
import { Ranking } from '../../../src/core/kernel/lists';
import { addScaled, distance, normalize, Vec, withZ, zero, zOf } from '../../../src/core/kernel/vector';
import { CLAIM_S, MIN_HEIGHT_M } from '../../../onboard/core/limits';
import { SurfaceNode, SurfaceTree } from '../../../onboard/guided/kernel/surface-tree';
import { cameraPosition } from '../../../onboard/map/kernel/camera-model';
import { transmission } from '../../../onboard/map/kernel/gain-estimator';
import { AREA_M2, NEAR_M, POINTS, SHORT_S } from '../units';
import { Computer } from './computer';
import { Observer } from './observer';

/** No teammate counts as farther than this from a surface. */
const FAR_TEAMMATE_M: f64 = 2 * NEAR_M;
/** The distances in front of a surface at which the drone's room is tested, in sharp depths. */
const STANDOFFS: StaticArray<f64> = [0.9, 0.65, 0.4];
/** A camera with a short sharp depth needs room for the drone all the same. */
const LEAST_STANDOFF_M = 2.5;
/** Time in front of a surface counts only while the camera is firing. */
const LINGER_PERIOD_S: f64 = 1;
const RECENT_S = 0.85;

export class SurfaceObserver extends Observer {
  /** The place that `roomAt` last found. */
  private room: Vec = zero();
  private readonly tree: SurfaceTree | null;
  private readonly nearestFirst: Ranking = new Ranking();
  private lingeredAtS: f64 = 0;
  private firedAtS: f64 = -Infinity;

  constructor(computer: Computer) {
    super(computer);
    this.tree = givenFlag('shown')
      ? new SurfaceTree(computer.world.targets, computer.briefing.spec.camera.sharpDepthM)
      : null;
  }

  update(): void {
    const tree = this.tree;
    if (!tree) return;
    const percept = this.computer.percept;
    tree.update();
    if (percept.cameraFired) this.firedAtS = percept.timeS;
    if (percept.timeS - this.lingeredAtS < LINGER_PERIOD_S - 0.01) return;
    this.lingeredAtS = percept.timeS;
    if (percept.timeS - this.firedAtS < RECENT_S) tree.linger(this.computer.position, LINGER_PERIOD_S);
  }

  protected describe(): void {
    const tree = this.tree;
    if (!tree) return;
    const computer = this.computer;
    const cut = tree.cut(computer.position, this.rows);
    const ranking = this.nearestFirst;
    ranking.clear();
    for (let i = 0; i < cut.length; i++) ranking.add(i, distance(cut[i].place, computer.position));
    const camera = cameraPosition(computer.percept.odometry, computer.briefing.spec.camera);
    for (let row = 0; row < ranking.length; row++) this.addSurface(cut[ranking[row]], camera);
  }

  private addSurface(node: SurfaceNode, camera: Vec): void {
    const computer = this.computer;
    const airspace = computer.world.airspace;
    const perPatch = (airspace.grid.cellM * airspace.grid.cellM) / AREA_M2;
    const place = node.place;
    const normal = normalize(node.normal);
    let standoff = this.roomAt(place, normal);
    // The middle of a large row may lie inside the structure.
    if (standoff == 0 && node.sizeM > computer.briefing.spec.camera.sharpDepthM / 1.5) {
      const leaf = node.fullestLeaf;
      standoff = this.roomAt(leaf.place, normalize(leaf.normal));
    }
    this.beginRow();
    this.addOffset(place, NEAR_M);
    this.addVector(normal, 1);
    this.add(node.sizeM / NEAR_M);
    this.add(node.unimaged * perPatch);
    this.add(node.imaged * perPatch);
    this.add(node.clutter / node.weight);
    this.add(node.points / POINTS);
    this.add(node.poorPoints / POINTS);
    this.add(node.poorPoints > 0 ? node.poorScores / node.poorPoints : 0);
    this.add(node.tries / node.weight);
    this.add(node.lingeringS / node.weight / SHORT_S);
    this.add(transmission(airspace.map, camera, place, normal));
    this.add(standoff);
    this.add(this.teammateM(place) / NEAR_M);
    this.addRoute(standoff > 0 ? computer.routes.routeTo(this.room) : null);
  }

  /** From a place to the nearest goal that a teammate has claimed. */
  private teammateM(place: Vec): f64 {
    const mates = this.computer.world.team.mates;
    let nearestM = FAR_TEAMMATE_M;
    for (let i = 0; i < mates.length; i++) {
      const claims = this.computer.percept.timeS - mates[i].heardAtS < CLAIM_S && !mates[i].status.stranded;
      if (claims) nearestM = min(nearestM, distance(mates[i].status.goal, place));
    }
    return nearestM;
  }

  /** Finds the farthest place in front of a surface at which the drone may fly, and returns its standoff. 0 if there is none. */
  private roomAt(center: Vec, normal: Vec): f64 {
    const sharpDepthM = this.computer.briefing.spec.camera.sharpDepthM;
    const least = LEAST_STANDOFF_M / sharpDepthM;
    for (let i = 0; i < STANDOFFS.length + i32(least > STANDOFFS[0]); i++) {
      const standoff = i < STANDOFFS.length ? STANDOFFS[i] : least;
      const place = addScaled(center, normal, standoff * sharpDepthM);
      this.room = withZ(place, max(zOf(place), MIN_HEIGHT_M));
      if (zOf(place) > (-standoff * sharpDepthM) / 2 && this.computer.freeSpace.isPassable(this.room)) return standoff;
    }
    return 0;
  }
}

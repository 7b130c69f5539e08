import { IntMap } from '../../../src/core/kernel/int-map';
import { clamp } from '../../../src/core/kernel/scalar';
import { dot, isSame, none, normalize, scale, subtract, Vec, xOf, yOf, zOf } from '../../../src/core/kernel/vector';
import { Detection } from '../../../src/protocol/kernel/percept';
import { CLUTTER, POINT } from '../../map/constants';
import { Briefing } from '../../core/kernel/briefing';
import { cameraPosition } from '../../map/kernel/camera-model';
import { GainEstimator } from '../../map/kernel/gain-estimator';
import { InspectionMarker } from '../../map/kernel/inspection-marker';
import { NavigationGrid } from '../../map/kernel/navigation-grid';
import { behindPoint, GROUND_HEIGHT_M } from '../../map/kernel/rays';
import { Target, TargetTable } from '../../map/kernel/targets';
import { BLOCK_LEVEL } from '../../map/kernel/voxel-map';
import { authorOf, Entry } from './gossip';
import { MILLI, RESULT_WORDS, Status, TARGET_WORDS } from './log-entry';
import { SharedMap } from './shared-map';
import { TeammateTracker } from './teammates';

function mix(hash: i32, value: f64): i32 {
  return (hash ^ (hash >>> 15) ^ i32(nearest(value * 1e4))) * 0x9e3779b1;
}

/** A point is known by its position. Its key is negative, so that it differs from every patch's. */
function pointKey(position: Vec): i32 {
  return mix(mix(mix(1, xOf(position)), yOf(position)), zOf(position)) | (1 << 31);
}

/** A result that came before its target did. */
class EarlyResult {
  constructor(
    readonly score: f32,
    readonly tried: i32,
    readonly author: i32,
    readonly earlier: EarlyResult | null,
  ) {}
}

/** One drone's belief, from its own sensors and by radio: the map, the inspection targets and its teammates. */
export class WorldModel {
  readonly airspace: NavigationGrid;
  readonly targets: TargetTable;
  readonly gainEstimator: GainEstimator;
  readonly team: TeammateTracker;
  /** A place in each block from which some drone has had a link to the station. */
  readonly linkSpots: Vec[] = [];
  /** By block: one more than the place in `linkSpots`. */
  private readonly linkSpotPlaces: IntMap = new IntMap();
  private readonly sharedMap: SharedMap;
  /** What this drone has found, and has results on, since its last entry. */
  private readonly found: Target[] = [];
  private readonly tried: Target[] = [];
  /** By key. */
  private readonly early: IntMap = new IntMap();
  private publishedGoal: Vec = none();
  private marker: InspectionMarker | null = null;

  /**
   * One that does not gossip knows only its own sensors and the keyframes that reach it. Without `tracksTargets`, its
   * table of targets stays empty.
   */
  constructor(
    readonly briefing: Briefing,
    private readonly gossips: bool,
    private readonly tracksTargets: bool,
  ) {
    const targets = new TargetTable(briefing.grid.coarsened(BLOCK_LEVEL));
    const sharedMap = new SharedMap(briefing, tracksTargets ? targets : null, 0, 0);
    this.targets = targets;
    this.sharedMap = sharedMap;
    this.airspace = sharedMap.airspace;
    this.gainEstimator = new GainEstimator(briefing, targets, sharedMap.airspace.map);
    this.team = new TeammateTracker(briefing);
  }

  /** Call once a tick. */
  update(): void {
    const sharedMap = this.sharedMap;
    const percept = this.briefing.percept;
    if (this.gossips) sharedMap.gossip.receive();
    for (let i = 0; i < sharedMap.gossip.fresh.length; i++) this.merge(sharedMap.gossip.fresh[i]);
    for (let lost = this.team.update(); lost != 0; lost &= lost - 1) this.targets.forgetImagesOf(ctz(lost));
    sharedMap.integrate();
    for (let i = 0; i < sharedMap.patches.length; i++) this.found.push(this.catchUp(sharedMap.patches[i]));
    for (let i = 0; i < percept.detections.length; i++) this.detect(percept.detections[i]);
    const marker = this.marker;
    if (marker) marker.update(percept);
  }

  /** From now on the map's inspected voxels are kept too, which no planner needs. */
  markInspected(): void {
    if (!this.marker) this.marker = new InspectionMarker(this.airspace.map, this.briefing.spec.camera);
  }

  /** Notes this drone's own score on a target, or that it photographed it from the directions of some bits. */
  record(target: Target, score: f32, tried: i32): void {
    if (!this.targets.record(target, score, tried, this.briefing.port.index) || target.untold) return;
    target.untold = true;
    this.tried.push(target);
  }

  noteLink(position: Vec, spot: Vec): void {
    const block = this.targets.grid.indexAt(position);
    const place = this.linkSpotPlaces.get(block);
    if (place > 0) this.linkSpots[place - 1] = spot;
    else this.linkSpotPlaces.set(block, this.linkSpots.push(spot));
  }

  /** Call once a tick. It tells the team what this drone has found, and where it is going. */
  tell(goal: Vec, stranded: bool): void {
    const sharedMap = this.sharedMap;
    if (!this.gossips || (!sharedMap.isPublishDue && isSame(goal, this.publishedGoal))) return;
    const percept = this.briefing.percept;
    const status = sharedMap.status;
    status.timeS = percept.timeS;
    status.position = percept.odometry.position;
    status.goal = this.publishedGoal = goal;
    status.stationLinked = percept.stationLinked;
    status.stranded = i32(stranded);
    const writer = sharedMap.beginEntry();
    writer.put(this.found.length);
    for (let i = 0; i < this.found.length; i++) {
      const target = this.found[i];
      writer.put(target.key);
      writer.put(target.kind);
      writer.putVector(target.position);
      writer.putUnit(target.normal);
      writer.putUnit(target.knownView);
    }
    writer.put(this.tried.length);
    for (let i = 0; i < this.tried.length; i++) {
      const target = this.tried[i];
      writer.put(target.key);
      writer.put(i32(nearest(target.best * MILLI)));
      writer.put(target.tried);
      target.untold = false;
    }
    this.found.length = this.tried.length = 0;
    sharedMap.gossip.publish(writer.finish());
    this.noteStatus(status);
  }

  private detect(detection: Detection): void {
    const position = detection.position;
    const key = pointKey(position);
    let target = this.targets.find(key);
    if (!target) {
      const camera = cameraPosition(this.briefing.percept.odometry, this.briefing.spec.camera);
      if (zOf(position) > GROUND_HEIGHT_M) this.sharedMap.addSurface(behindPoint(camera, position));
      if (this.tracksTargets) {
        const knownView = normalize(subtract(camera, position));
        const normal = scale(normalize(detection.normal), dot(detection.normal, knownView) < 0 ? -1 : 1);
        target = this.targets.add(key, POINT, position, normal, knownView);
        if (target) this.found.push(this.catchUp(target));
      }
    }
    if (target) this.record(target, f32(detection.score), 0);
  }

  /** Gives a new target the results that came before it. */
  private catchUp(target: Target): Target {
    let result = this.earlyResultOn(target.key);
    while (result) {
      this.targets.record(target, result.score, result.tried, result.author);
      result = result.earlier;
    }
    return target;
  }

  private earlyResultOn(key: i32): EarlyResult | null {
    return changetype<EarlyResult | null>(usize(this.early.get(key)));
  }

  private merge(entry: Entry): void {
    this.sharedMap.open(entry);
    if (this.tracksTargets) this.mergeTargets(authorOf(entry));
    this.team.hear(authorOf(entry), this.sharedMap.status);
    this.noteStatus(this.sharedMap.status);
  }

  private mergeTargets(author: i32): void {
    const reader = this.sharedMap.reader;
    const targets = this.targets;
    for (let count = reader.count(TARGET_WORDS); count > 0; count--) {
      const key = reader.next();
      const kind = i32(min(u32(reader.next()), u32(CLUTTER)));
      const position = reader.vector();
      const normal = reader.unit();
      const knownView = reader.unit();
      const target: Target | null = targets.find(key) ? null : targets.add(key, kind, position, normal, knownView);
      if (target) this.catchUp(target);
    }
    for (let count = reader.count(RESULT_WORDS); count > 0; count--) {
      const key = reader.next();
      const score = f32(clamp(reader.next() / MILLI, 0, 1));
      const tried = reader.next();
      const target = targets.find(key);
      if (target) targets.record(target, score, tried, author);
      else this.early.set(key, i32(changetype<usize>(new EarlyResult(score, tried, author, this.earlyResultOn(key)))));
    }
  }

  private noteStatus(status: Status): void {
    if (status.stationLinked) this.noteLink(status.position, status.position);
  }
}

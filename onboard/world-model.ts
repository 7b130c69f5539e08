import { dot, normalize, scale, subtract, type Vec3 } from '../src/core/vector.js';
import type { OutgoingMessage } from '../src/protocol/message.js';
import { sharpDepthM } from '../src/protocol/optics.js';
import type { Detection, Percept } from '../src/protocol/percept.js';
import { ownSpec, type Briefing } from '../src/protocol/policy.js';
import type { DroneSpec } from '../src/protocol/specs.js';
import { cameraPosition, maxViewSineOf } from './inspection/camera-model.js';
import { GainEstimator } from './inspection/gain-estimator.js';
import { BEST, POINT, STRIDE, TargetTable, type TargetRecord } from './inspection/targets.js';
import type { NavigationGrid } from './map/navigation-grid.js';
import { BLOCK_CELLS, cellOf, coarsen } from './map/grid.js';
import { InspectionMarker } from './map/inspection-marker.js';
import { GROUND_HEIGHT_M } from './map/rays.js';
import type { TargetResult, ReportedStatus } from './team/log-entry.js';
import { SharedMap, type ReceivedEntry } from './team/shared-map.js';
import { TeammateTracker } from './team/teammate-tracker.js';

/** A point is known by its position. Its key is negative, so that it differs from every patch's. */
function pointKey(position: Vec3): number {
  const mix = (hash: number, value: number): number =>
    Math.imul(hash ^ (hash >>> 15) ^ Math.round(value * 1e4), 0x9e3779b1);
  return position.reduce(mix, 1) | (1 << 31);
}

/** One drone's belief, from its own sensors and by radio: the map, the inspection targets and its teammates. */
export class WorldModel {
  readonly spec: DroneSpec;
  /** This drone's place in the fleet. */
  readonly index: number;
  readonly airspace: NavigationGrid;
  readonly targets: TargetTable;
  readonly gainEstimator: GainEstimator;
  readonly team: TeammateTracker;
  /** A place in each block from which some drone has had a link to the station. */
  readonly linkSpots = new Map<number, Vec3>();
  private readonly sharedMap: SharedMap;
  private readonly changed = new Set<number>();
  /** Results that came before their targets did. */
  private readonly early = new Map<number, { result: TargetResult; author: number }[]>();
  private publishedGoal: Vec3 | null = null;
  private marker: InspectionMarker | null = null;

  /** One that does not gossip knows only its own sensors and the keyframes that reach it. */
  constructor(
    readonly briefing: Briefing,
    private readonly gossips = true,
  ) {
    this.spec = ownSpec(briefing);
    this.index = briefing.fleet.indexOf(this.spec);
    this.sharedMap = new SharedMap(briefing);
    this.airspace = this.sharedMap.airspace;
    this.targets = new TargetTable(coarsen(this.airspace.map.grid, BLOCK_CELLS));
    const { camera } = this.spec;
    const maxViewSine = briefing.hexarotor && maxViewSineOf(briefing.hexarotor.hull, camera);
    this.gainEstimator = new GainEstimator(this.targets, this.airspace.map, sharpDepthM(camera), maxViewSine);
    this.team = new TeammateTracker(briefing);
  }

  /** Call once a tick. */
  update(percept: Percept): void {
    if (this.gossips) for (const entry of this.sharedMap.receive(percept)) this.merge(entry);
    for (const { index } of this.team.update(percept)) this.targets.forgetImagesOf(index);
    for (const patch of this.sharedMap.integrate(percept)) {
      if (this.targets.idOf(patch.key) === undefined && this.addTarget(patch) !== undefined)
        this.sharedMap.unpublished.targets.push(patch);
    }
    for (const detection of percept.detections)
      this.detect(detection, cameraPosition(percept.odometry, this.spec.camera));
    this.marker?.update(percept, this.sharedMap.unpublished.inspected);
  }

  /** From now on the map's inspected voxels are kept too, which no planner needs. */
  markInspected(): void {
    this.marker ??= new InspectionMarker(this.airspace.map, this.spec.camera);
  }

  /** Notes that this drone photographed a target from a direction, given as its bit. */
  recordTry(id: number, bit: number): void {
    if (this.targets.record(id, 0, bit, this.index)) this.changed.add(id);
  }

  /** This tick's messages. They tell the team what this drone has found, and where it is going. */
  outgoing(percept: Percept, goal: Vec3, stranded = false): OutgoingMessage[] {
    if (!this.gossips) return [];
    const { timeS, stationLinked, odometry } = percept;
    if (this.sharedMap.isPublishDue(timeS) || goal !== this.publishedGoal) {
      const { keys, rows, tried } = this.targets;
      for (const id of this.changed) {
        this.sharedMap.unpublished.results.push({ key: keys[id], score: rows[id * STRIDE + BEST], tried: tried[id] });
      }
      const status = { timeS, position: odometry.position, goal, stationLinked, stranded };
      this.sharedMap.publish(timeS, status);
      this.noteLink(status);
      this.publishedGoal = goal;
      this.changed.clear();
    }
    return this.sharedMap.takeMessages();
  }

  private detect({ position, normal, score }: Detection, camera: Vec3): void {
    const key = pointKey(position);
    let id = this.targets.idOf(key);
    if (id === undefined) {
      const knownView = normalize(subtract(camera, position));
      const point = {
        key,
        kind: POINT,
        position,
        normal: scale(normal, dot(normal, knownView) < 0 ? -1 : 1),
        knownView,
      };
      id = this.addTarget(point);
      if (id === undefined) return;
      this.sharedMap.unpublished.targets.push(point);
      if (position[2] > GROUND_HEIGHT_M) this.sharedMap.markOccupied(position);
    }
    if (this.targets.record(id, score, 0, this.index)) this.changed.add(id);
  }

  private addTarget(record: TargetRecord): number | undefined {
    const id = this.targets.add(record);
    const waiting = this.early.get(record.key);
    this.early.delete(record.key);
    if (id !== undefined)
      waiting?.forEach(({ result, author }) => this.targets.record(id, result.score, result.tried, author));
    return id;
  }

  private merge({ author, status, targets, results }: ReceivedEntry): void {
    for (const target of targets) this.addTarget(target);
    for (const result of results) {
      const id = this.targets.idOf(result.key);
      if (id !== undefined) this.targets.record(id, result.score, result.tried, author);
      else this.early.set(result.key, [...(this.early.get(result.key) ?? []), { result, author }]);
    }
    this.team.hear(author, status);
    this.noteLink(status);
  }

  private noteLink({ stationLinked, position }: ReportedStatus): void {
    if (stationLinked) this.linkSpots.set(cellOf(this.targets.grid, position), position);
  }
}

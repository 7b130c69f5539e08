import type { Percept } from '../../src/protocol/percept.js';
import { ownSpec, type Briefing } from '../../src/protocol/policy.js';
import type { DroneSpec } from '../../src/protocol/specs.js';
import { FREE_RANGE_M, insertKeyframe, insertRays } from './insert-rays.js';
import { InspectionMarker } from './inspection-marker.js';
import { VoxelMap } from './voxel-map.js';

/** Builds a drone's voxel map from its own scans and images and the keyframes that reach it. It sends nothing. */
export class Mapper {
  readonly map: VoxelMap;
  private readonly spec: DroneSpec;
  private readonly marker: InspectionMarker;

  constructor(briefing: Briefing) {
    this.map = new VoxelMap(briefing);
    this.spec = ownSpec(briefing);
    this.marker = new InspectionMarker(this.map, this.spec.camera);
  }

  /** Adds a tick's scan, keyframes and image to the map. Give it every percept. */
  update(percept: Percept): void {
    const { occupied } = this.map;
    const { lidar } = this.spec;
    if (percept.scan && lidar) insertRays(this.map, percept.scan, Math.min(FREE_RANGE_M, lidar.maxRangeM));
    for (const keyframe of percept.keyframes) insertKeyframe(this.map, keyframe);
    for (const { position } of percept.detections) {
      const address = occupied.addressAt(position[0], position[1], position[2]);
      if (address >= 0) this.map.addOccupied(address);
    }
    this.marker.update(percept);
  }
}

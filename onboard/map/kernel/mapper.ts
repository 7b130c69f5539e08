import { floorOf, Vec } from '../../../src/core/kernel/vector';
import { Ray } from '../../../src/protocol/kernel/percept';
import { KEYFRAME } from '../../../src/protocol/topics';
import { Briefing } from '../../core/kernel/briefing';
import { cameraPosition } from './camera-model';
import { InspectionMarker } from './inspection-marker';
import { behindPoint, behindReturn, CloudReader, FREE_RANGE_M, listHits } from './rays';
import { VoxelMap } from './voxel-map';
import { carve } from './walk';

/** Builds a drone's voxel map from its own scans and images and the keyframes that reach it. It sends nothing. */
export class Mapper {
  readonly map: VoxelMap;
  private readonly marker: InspectionMarker;
  private readonly clouds: CloudReader = new CloudReader();
  private readonly samples: i32[] = [];

  constructor(private readonly briefing: Briefing) {
    const map = new VoxelMap(briefing);
    this.map = map;
    this.marker = new InspectionMarker(map, briefing.spec.camera);
  }

  /** Call once a tick. */
  update(): void {
    const percept = this.briefing.percept;
    const lidar = this.briefing.spec.lidar;
    if (lidar) this.insert(percept.scan.origin.rounded, percept.scan.rays, min(FREE_RANGE_M, lidar.maxRangeM));
    for (let i = 0; i < percept.messages.length; i++) {
      if (percept.messages[i].topic != KEYFRAME) continue;
      for (this.clouds.open(percept.messages[i]); this.clouds.next();)
        this.insert(this.clouds.origin, this.clouds.rays, Infinity);
    }
    if (percept.detections.length > 0) {
      const camera = cameraPosition(percept.odometry, this.briefing.spec.camera);
      for (let i = 0; i < percept.detections.length; i++)
        this.addSurface(behindPoint(camera, percept.detections[i].position));
    }
    this.marker.update(percept);
  }

  private insert(origin: Vec, rays: Ray[], freeRangeM: f64): void {
    carve(this.map.free, origin, rays, freeRangeM, this.samples);
    const hits = listHits(origin, rays, this.samples);
    for (let i = 0; i < hits.length; i++) this.addSurface(behindReturn(origin, rays[hits[i]]));
  }

  private addSurface(position: Vec): void {
    const voxel = floorOf(this.map.grid.inCells(position));
    if (this.map.grid.holds(voxel)) this.map.addOccupied(voxel, 0);
  }
}

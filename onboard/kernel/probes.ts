// Lets tests reach the parts that otherwise only other parts of the kernel call. A vector comes as three numbers.
import { given, givenCount, givenVec } from '../../src/core/kernel/host';
import { turnOf } from '../../src/core/kernel/scalar';
import { subtract, vec } from '../../src/core/kernel/vector';
import { Briefing } from '../core/kernel/briefing';
import { SurfaceNode, SurfaceTree } from '../guided/kernel/surface-tree';
import { CameraModel, cameraPosition } from '../map/kernel/camera-model';
import { Cropper } from '../map/kernel/crop';
import { Pyramid } from '../map/kernel/pyramid';
import { TargetTable } from '../map/kernel/targets';
import { VoxelMap } from '../map/kernel/voxel-map';
import { carve, listCells } from '../map/kernel/walk';
import { Status } from '../team/kernel/log-entry';
import { WorldModel } from '../team/kernel/world-model';

export function probeFree(map: VoxelMap, i: i32, j: i32, k: i32): void {
  map.free.add(map.free.addressOf(i32x4(i, j, k, 0)));
}

export function probeFreeCube(map: VoxelMap, i: i32, j: i32, k: i32): void {
  map.free.addCube(i, j, k);
}

export function probeFreeRun(map: VoxelMap, i: i32, j: i32, k: i32, count: i32): i32 {
  return i32x4.extract_lane(map.free.runs(i, j, k, count), 0);
}

export function probeSurface(map: VoxelMap, i: i32, j: i32, k: i32, inspected: bool): void {
  const voxel = i32x4(i, j, k, 0);
  map.addOccupied(voxel, 0);
  if (inspected) map.addInspected(map.occupied.addressOf(voxel), 0);
}

export function probeMayHaveSurface(map: VoxelMap): bool {
  return map.mayHaveSurface(givenVec('low'), givenVec('high'));
}

/** The cells along one batch of the rays of the percept's scan. */
export function probeWalk(briefing: Briefing, first: i32, maxM: f64): i32[] {
  const cells: i32[] = [];
  listCells(briefing.grid, briefing.percept.scan.origin.rounded, briefing.percept.scan.rays, first, maxM, cells);
  return cells;
}

export function probeCarve(briefing: Briefing, map: VoxelMap, maxM: f64): void {
  carve(map.free, briefing.percept.scan.origin.rounded, briefing.percept.scan.rays, maxM, []);
}

/** With one level. */
export function probePyramid(map: VoxelMap, level: i32): Pyramid {
  const pyramid = new Pyramid(map);
  pyramid.addLevel(level);
  pyramid.update();
  return pyramid;
}

export function probeCrop(pyramid: Pyramid, cells: i32): StaticArray<i32> {
  const words = new StaticArray<i32>(cells + 3);
  const cropper = new Cropper(givenCount('forwards'), givenCount('lefts'), givenCount('ups'));
  const heading = turnOf(given('yawRad'));
  pyramid.update();
  cropper.crop(
    pyramid.map.free,
    pyramid.levels[0],
    givenVec('position'),
    heading,
    given('cellM'),
    changetype<usize>(words),
  );
  return words;
}

/** The score that a drone expects of its present image, for one of its detections. */
export function probeScore(briefing: Briefing, index: i32): f64 {
  const percept = briefing.percept;
  const detection = percept.detections[index];
  const model = new CameraModel(briefing.spec.camera, 1);
  const offset = subtract(detection.position, cameraPosition(percept.odometry, briefing.spec.camera));
  model.follow(percept.odometry, percept.gimbal);
  return model.resolution(offset, detection.normal) * model.sharpness(offset);
}

export function probeTarget(targets: TargetTable): void {
  const normal = givenVec('normal');
  targets.add(targets.all.length, givenCount('kind'), givenVec('position'), normal, normal);
}

export function probeResult(targets: TargetTable, id: i32, score: f32, tried: i32, author: i32): void {
  targets.record(targets.all[id], score, tried, author);
}

export function probeForget(targets: TargetTable, author: i32): void {
  targets.forgetImagesOf(author);
}

export function probeSuccess(targets: TargetTable, id: i32): f64 {
  return targets.all[id].successProbability;
}

export function probeHear(world: WorldModel, author: i32): void {
  const status = new Status();
  status.timeS = given('timeS');
  status.position = givenVec('position');
  status.goal = givenVec('goal');
  world.team.hear(author, status);
}

export function probeTree(targets: TargetTable, sharpDepthM: f64): SurfaceTree {
  return new SurfaceTree(targets, sharpDepthM);
}

export function probeTreeUpdate(tree: SurfaceTree): void {
  tree.update();
}

export function probeLinger(tree: SurfaceTree, x: f64, y: f64, z: f64, seconds: f64): void {
  tree.linger(vec(x, y, z), seconds);
}

export function probeCut(tree: SurfaceTree, x: f64, y: f64, z: f64, count: i32): SurfaceNode[] {
  return tree.cut(vec(x, y, z), count);
}

export function probeSizeM(node: SurfaceNode): f64 {
  return node.sizeM;
}

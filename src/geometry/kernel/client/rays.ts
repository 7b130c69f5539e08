// The exports of the ray kernel, one folder up. Its memory holds the scenes, which episodes and threads share.
export declare function scratchStart(): usize;
export declare function putRows(at: usize, a: v128, b: v128, c: v128): void;
export declare function putRow(at: usize, row: v128): void;
export declare function takeRow(at: usize): v128;
export declare function firstHit(tree: usize, x: f64, y: f64, z: f64, dx: f64, dy: f64, dz: f64, maxM: f64): f64;
export declare function castFan(tree: usize, x: f64, y: f64, z: f64, count: i32, maxM: f64): void;
export declare function castSights(tree: usize, x: f64, y: f64, z: f64, count: i32, toleranceM: f64): void;
export declare function segmentClear(
  tree: usize,
  x: f64,
  y: f64,
  z: f64,
  toX: f64,
  toY: f64,
  toZ: f64,
  endGapM: f64,
): bool;
export declare function anySegmentClear(tree: usize, startCount: i32, endCount: i32, endGapM: f64): bool;
export declare function distanceToSurface(tree: usize, x: f64, y: f64, z: f64, maxM: f64): f64;
export declare function sweepSphere(
  tree: usize,
  x: f64,
  y: f64,
  z: f64,
  toX: f64,
  toY: f64,
  toZ: f64,
  radiusM: f64,
): bool;

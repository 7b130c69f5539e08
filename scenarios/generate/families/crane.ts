import { lerp, type Vec3 } from '../../../src/core/vector.js';
import type { DimensionSampler, Structure } from '../dimensions.js';
import { MeshBuilder } from '../mesh-builder.js';

// Steel keeps its real thickness at every scale: a smaller crane has fewer bays, not finer members.
const CHORD_M = 0.22;
const CABLE_M = 0.08;

/** The mast and the jib of a tower crane, whose tip is `heightM` above the ground. */
function towerCrane(dimensions: DimensionSampler, heightM: number, jibM: number, slewRad: number): MeshBuilder[] {
  const widthM = dimensions.between(1.9, 2.4, 2.8);
  const ringM = 0.88 * heightM;
  const mast = new MeshBuilder().block([0, 0, 0], [2 * widthM, 2 * widthM, 0.8]);
  mast.truss([0, 0, 0.8], [0, 0, ringM], widthM, 4, CHORD_M);
  mast.block([0, 0, ringM - 0.3], [widthM + 0.5, widthM + 0.5, 0.5]);
  const peak: Vec3 = [0, 0, heightM];
  for (const x of [-1, 1]) {
    for (const y of [-1, 1]) mast.beam([(x * widthM) / 2, (y * widthM) / 2, ringM], peak, CHORD_M);
  }

  const luff = dimensions.oneOf(0, 0, dimensions.between(0.3, 0, 0.7));
  const heel: Vec3 = [0, 0, ringM + 1];
  const tip: Vec3 = [jibM * Math.cos(luff), 0, heel[2] + jibM * Math.sin(luff)];
  const back: Vec3 = [-0.32 * jibM, 0, heel[2]];
  const jib = new MeshBuilder().truss(heel, tip, 1.6, 3, 0.8 * CHORD_M).truss(heel, back, 1.6, 3, 0.8 * CHORD_M);
  jib.block([back[0] + 1.2, 0, ringM - 1.6], [2.4, 1.4, 3.2]);
  jib.block([widthM / 2 + 0.8, widthM / 2 + 0.3, ringM - 1.8], [2, 1.5, 2]);
  for (const [x, y, z] of [lerp(heel, tip, 0.35), lerp(heel, tip, 0.75), back]) {
    jib.beam(peak, [x, y, z + 0.8], CABLE_M);
  }
  const [x, , z] = lerp(heel, tip, dimensions.between(0.3, 0.6, 0.95));
  const hookM = z - dimensions.meters(10, 0.6);
  jib.block([x, 0, z - 1.1], [1.4, 1.6, 0.3]).beam([x, 0, z - 1], [x, 0, hookM], CABLE_M);
  jib.block([x, 0, hookM - 0.8], [0.6, 0.4, 0.8]);
  return [mast, jib.place(0, 0, slewRad)];
}

/** The portal and the boom of a quayside gantry crane. The boom reaches towards +x. */
function gantry(dimensions: DimensionSampler): MeshBuilder[] {
  const [heightM, gaugeM, baseM] = [dimensions.meters(50), dimensions.meters(20), dimensions.meters(16)];
  const [deckM, sillM] = [0.66 * heightM, 0.26 * heightM];
  const legM = 0.4 + dimensions.meters(0.9);
  const [front, rear] = [gaugeM / 2, -gaugeM / 2];
  const peak: Vec3 = [0.8 * front, 0, heightM];
  const portal = new MeshBuilder();
  for (const y of [-baseM / 2, baseM / 2]) {
    for (const x of [rear, front]) portal.beam([x, y, 0], [x, y, deckM], legM);
    for (const z of [sillM, deckM]) portal.beam([rear, y, z], [front, y, z], 0.9 * legM);
    portal.beam([rear, y, sillM], [front, y, deckM], 0.45 * legM);
    portal.beam([front, y, deckM], peak, 0.5 * legM).beam([rear, y, deckM], peak, 0.3 * legM);
  }
  for (const x of [rear, front]) {
    for (const z of [legM, deckM]) portal.beam([x, -baseM / 2, z], [x, baseM / 2, z], 0.9 * legM);
  }

  const girderM = 1.4 + dimensions.meters(1.6);
  const tail: Vec3 = [rear - dimensions.meters(13), 0, deckM - girderM / 2];
  const nose: Vec3 = [front + dimensions.meters(34), 0, tail[2]];
  const boom = new MeshBuilder().truss(tail, nose, girderM, 4, 1.3 * CHORD_M);
  for (const share of [0, 0.72, 0.95]) boom.beam(peak, [lerp(tail, nose, share)[0], 0, deckM], 2 * CABLE_M);
  boom.block([rear, 0, deckM], [0.45 * gaugeM, 0.4 * baseM, 0.08 * heightM]);
  boom.block([lerp(tail, nose, dimensions.between(0.6, 0.65, 0.9))[0], 0, deckM - girderM - 2], [2.5, 2, 2]);
  return [portal, boom];
}

/** Lattice tower cranes beside a gantry crane. */
export function crane(dimensions: DimensionSampler): Structure {
  const heightsM = [dimensions.meters(60, 0.1), dimensions.meters(80, 0.1)];
  const [bearing, apart] = [dimensions.heading(2.6), dimensions.between(1.6, 1.75, 3)];
  const towers = heightsM.flatMap((heightM, i) => {
    const [angle, awayM] = [bearing - i * apart, dimensions.meters(42, 0.15)];
    const parts = towerCrane(dimensions, heightM, dimensions.meters(42 + 8 * i), dimensions.heading(i ? -0.2 : 3.5));
    return parts.map((part) => part.place(awayM * Math.cos(angle), awayM * Math.sin(angle)));
  });
  // The boom points away from both masts.
  const boomRad = bearing - apart / 2 + Math.PI + dimensions.between(-0.8, 0.8, 0.8);
  const quay = gantry(dimensions).map((part) => part.place(0, 0, boomRad));
  return { targets: [...towers, ...quay], obstacles: [] };
}

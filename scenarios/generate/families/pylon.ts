import { lerp, type Vec3 } from '../../../src/core/vector.js';
import type { DimensionSampler, Structure } from '../dimensions.js';
import { MeshBuilder, rectangle, steps } from '../mesh-builder.js';

// As on a crane, steel keeps its thickness at every scale.
const LEG_M = 0.3;
const BRACE_M = 0.14;
/** A bundle of conductors, as one bar. */
const CONDUCTOR_M = 0.25;
const INSULATOR_M = 0.28;

/** Each cross-arm's height and its reach to either side, as shares of the tower's height. */
type Arms = readonly (readonly [height: number, reach: number])[];
// prettier-ignore
const [BARREL, FIR_TREE, DANUBE]: Arms[] = [
  [[0.58, 0.17], [0.72, 0.22], [0.86, 0.16]],
  [[0.58, 0.24], [0.72, 0.19], [0.86, 0.14]],
  [[0.64, 0.3], [0.82, 0.21]],
];

interface Tower {
  /** The body, and the head with its cross-arms. */
  readonly parts: MeshBuilder[];
  /** Where the conductors and the earth wire hang. */
  readonly clamps: Vec3[];
}

/** Four legs through level frames, with a cross of braces on each face of each panel. */
function lattice(frames: readonly Vec3[][]): MeshBuilder {
  const mesh = new MeshBuilder();
  frames.slice(1).forEach((high, panel) => {
    const low = frames[panel];
    for (let i = 0; i < 4; i++) {
      const next = (i + 1) % 4;
      mesh.beam(low[i], high[i], LEG_M).beam(high[i], high[next], BRACE_M, 3);
      mesh.beam(low[i], high[next], BRACE_M, 3).beam(low[next], high[i], BRACE_M, 3);
    }
  });
  return mesh;
}

/** A tapering cross-arm from four points on the tower to a tip, with zigzag bracing. */
function crossArm(mesh: MeshBuilder, roots: readonly Vec3[], tip: Vec3): void {
  const bays = Math.max(2, Math.round(Math.abs(tip[1]) / 2.5));
  roots.forEach((root, i) => {
    mesh.beam(root, tip, 0.7 * LEG_M);
    for (let bay = 1; bay < bays; bay++) {
      mesh.beam(lerp(root, tip, (bay - 1) / bays), lerp(roots[(i + 1) % 4], tip, bay / bays), BRACE_M, 3);
    }
  });
}

/** A tower on the x axis, along which its line runs. */
function tower(x: number, heightM: number, baseM: number, arms: Arms): Tower {
  const [waistM, neckM] = [arms[0][0] * heightM, arms[arms.length - 1][0] * heightM + 0.05 * heightM];
  const waistWidthM = 1.2 + 0.035 * heightM;
  const frameAt = (z: number, widthM: number): Vec3[] => rectangle([x, 0, z], widthM, widthM);
  // Panels grow shorter as the body narrows.
  const legs = steps(Math.round(2 + waistM / 8), (t) => {
    const share = t * (1.4 - 0.4 * t);
    return frameAt(share * waistM, baseM + share * (waistWidthM - baseM));
  });
  const body = lattice(legs);
  for (const foot of legs[0]) body.block(foot, [1.1, 1.1, 0.6]);

  const panels = Math.max(1, Math.round((neckM - waistM) / waistWidthM));
  const shaft = steps(panels + 1, (t) => frameAt(waistM + t * (neckM - waistM), waistWidthM));
  const head = lattice(shaft);
  const peak: Vec3 = [x, 0, heightM];
  for (const corner of shaft[panels]) head.beam(corner, peak, 0.7 * LEG_M);
  const clamps = arms.flatMap(([height, reach]) =>
    [-1, 1].map((side): Vec3 => {
      const z = height * heightM;
      const roots = rectangle([0, 0, 0], waistWidthM, 0.05 * heightM).map(([along, up]): Vec3 => [
        x + along,
        (side * waistWidthM) / 2,
        z + 0.025 * heightM + up,
      ]);
      const tip: Vec3 = [x, side * (waistWidthM / 2 + reach * heightM), z];
      const clamp: Vec3 = [x, tip[1], z - 0.06 * heightM];
      crossArm(head, roots, tip);
      head.beam(tip, clamp, INSULATOR_M, 6);
      return clamp;
    }),
  );
  return { parts: [body, head], clamps: [...clamps, peak] };
}

/** The wires of one span, each a parabola that sags by `sagM` in the middle. */
function wires(from: Tower, to: Tower, sagM: number): MeshBuilder {
  const mesh = new MeshBuilder();
  from.clamps.forEach((clamp, wire) => {
    const knots = steps<Vec3>(7, (t) => {
      const [x, y, z] = lerp(clamp, to.clamps[wire], t);
      return [x, y, z - 4 * sagM * t * (1 - t)];
    });
    for (let i = 1; i < knots.length; i++) mesh.beam(knots[i - 1], knots[i], CONDUCTOR_M);
  });
  return mesh;
}

/** Two or three lattice towers of a power line. The wires between them are obstacles, and have no points. */
export function pylon(dimensions: DimensionSampler): Structure {
  const arms = dimensions.oneOf(BARREL, FIR_TREE, DANUBE);
  const [heightM, spanM] = [dimensions.meters(52, 0.15), dimensions.meters(65)];
  const baseM = heightM * dimensions.between(0.18, 0.21, 0.25);
  const towers = steps(dimensions.oneOf(3, 2), (_, i) =>
    tower(i * spanM, heightM * dimensions.between(0.9, 1, 1.1), baseM, arms),
  );
  const sagM = spanM * dimensions.between(0.03, 0.04, 0.06);
  return {
    targets: towers.flatMap(({ parts }) => parts),
    obstacles: towers.slice(1).map((to, i) => wires(towers[i], to, sagM)),
  };
}

import { lerp, type Vec3 } from '../../../src/core/vector.js';
import type { DimensionSampler, Structure } from '../dimensions.js';
import { around, MeshBuilder, steps } from '../mesh-builder.js';

/** Stations from the nose: the share of the length, then the radius and the rise of the axis in fuselage radii. */
const FUSELAGE = [
  [0, 0.06, -0.28],
  [0.012, 0.34, -0.25],
  [0.04, 0.62, -0.17],
  [0.08, 0.87, -0.05],
  [0.14, 1, 0],
  [0.4, 1, 0],
  [0.68, 1, 0],
  [0.8, 0.8, 0.17],
  [0.92, 0.42, 0.45],
  [1, 0.1, 0.62],
] as const;

/** A tapered wing or fin, between two points of its leading edge. The nose is towards +x. */
function aerofoil(root: Vec3, tip: Vec3, rootChordM: number, tipChordM: number): MeshBuilder {
  const upright = root[1] === tip[1];
  const section = ([x, y, z]: Vec3, chordM: number): Vec3[] =>
    around(10, (cos, sin) => {
      const thickness = 0.055 * chordM * sin * (1 + 0.4 * cos);
      return [x - (chordM * (1 - cos)) / 2, upright ? y + thickness : y, upright ? z : z + thickness];
    });
  return new MeshBuilder().loft([section(root, rootChordM), section(tip, tipChordM)]);
}

function gear(mesh: MeshBuilder, [x, y, topM]: Vec3, wheelM: number): void {
  mesh.beam([x, y, wheelM / 2], [x, y, topM], 0.3 * wheelM);
  mesh.beam([x, y - 0.6 * wheelM, wheelM / 2], [x, y + 0.6 * wheelM, wheelM / 2], wheelM, 8);
}

/** Fuselage, wings and tail. The nose is at x = 0, and the rest lies towards −x. */
function airliner(dimensions: DimensionSampler, lengthM: number, spanM: number, heightM: number): MeshBuilder[] {
  const radiusM = dimensions.meters(3.4, 0.15);
  const axisM = radiusM + dimensions.meters(2.8);
  const fuselage = new MeshBuilder().loft(
    FUSELAGE.map(([along, size, rise]) =>
      around<Vec3>(16, (cos, sin) => [-along * lengthM, radiusM * size * cos, axisM + radiusM * (rise + size * sin)]),
    ),
  );
  gear(fuselage, [-0.11 * lengthM, 0, axisM], 0.4 * radiusM);
  const sweep = dimensions.between(0.4, 0.68, 0.8);
  const engines = dimensions.oneOf([0.36, 0.62], [0.36]);
  const finRoot: Vec3 = [-0.78 * lengthM, 0, axisM + 0.6 * radiusM];
  const tail = aerofoil(finRoot, [-0.94 * lengthM, 0, heightM], 0.17 * lengthM, 0.06 * lengthM);
  const wings = [-1, 1].map((side) => {
    const root: Vec3 = [-0.32 * lengthM, 0, axisM - 0.45 * radiusM];
    const tip: Vec3 = [root[0] - (sweep * spanM) / 2, (side * spanM) / 2, axisM + 0.6 * radiusM];
    const wing = aerofoil(root, tip, 0.23 * lengthM, 0.05 * lengthM);
    for (const share of engines) {
      const [x, y, z] = lerp(root, tip, share);
      const nacelleM = z - 0.7 * radiusM;
      wing.beam([x + 1.2 * radiusM, y, nacelleM], [x - 0.5 * radiusM, y, nacelleM], 0.9 * radiusM, 10, 0.6 * radiusM);
      wing.beam([x + 0.4 * radiusM, y, nacelleM], [x - 0.8 * radiusM, y, z], 0.2 * radiusM);
    }
    gear(wing, [-0.5 * lengthM, side * 1.4 * radiusM, root[2] + 0.1 * radiusM], 0.45 * radiusM);
    const tailRoot: Vec3 = [-0.85 * lengthM, 0, axisM + 0.45 * radiusM];
    const tailTip: Vec3 = [-0.96 * lengthM, side * 0.19 * spanM, axisM + 0.8 * radiusM];
    tail.add(aerofoil(tailRoot, tailTip, 0.12 * lengthM, 0.04 * lengthM));
    return wing;
  });
  return [fuselage, ...wings, tail];
}

/** A vaulted shed whose mouth is at x = 0, facing +x. */
function shed(widthM: number, depthM: number, eavesM: number, vaultM: number): MeshBuilder {
  const wallM = 0.5;
  const arch = steps(13, (t) => [(t - 0.5) * widthM, eavesM + vaultM * Math.sin(Math.PI * t)]);
  const mesh = new MeshBuilder().loft(
    arch.map(([y, z]): Vec3[] => [
      [0, y, z],
      [-depthM, y, z],
      [-depthM, y, z + 2 * wallM],
      [0, y, z + 2 * wallM],
    ]),
  );
  const gable = [...arch, [widthM / 2, 0], [-widthM / 2, 0]];
  mesh.loft([0, wallM].map((inset) => gable.map(([y, z]): Vec3 => [inset - depthM, y, z])));
  for (const side of [-1, 1]) {
    mesh.block([-depthM / 2, (side * (widthM - wallM)) / 2, 0], [depthM, wallM, eavesM + wallM]);
  }
  return mesh;
}

/** An airliner at the mouth of a hangar. Only the aircraft is inspected. */
export function hangar(dimensions: DimensionSampler): Structure {
  const [lengthM, spanM, heightM] = [
    dimensions.meters(70, 0.15),
    dimensions.meters(66, 0.15),
    dimensions.meters(20, 0.12),
  ];
  const insideM = lengthM * dimensions.between(0.15, 0.24, 0.6);
  const noseIn = dimensions.oneOf(false, true);
  const aircraft = airliner(dimensions, lengthM, spanM, heightM).map((part) =>
    noseIn ? part.place(-insideM, 0, Math.PI) : part.place(lengthM - insideM, 0),
  );
  const depthM = insideM + 5 + dimensions.meters(18, 0.5);
  return {
    targets: aircraft,
    obstacles: [shed(spanM + 12, depthM, 0.8 * heightM + 3, 0.2 * heightM + dimensions.meters(6))],
  };
}

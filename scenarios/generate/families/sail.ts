import type { Vec3 } from '../../../src/core/vector.js';
import type { DimensionSampler, Structure } from '../dimensions.js';
import { MeshBuilder, rectangle, steps } from '../mesh-builder.js';

/** A tower shaped like a full sail, between two bowed and braced ribs that meet at its mast. The belly faces +x. */
export function sail(dimensions: DimensionSampler): Structure {
  const [roofM, bellyM] = [dimensions.meters(84), dimensions.meters(38)];
  const [crownM, mastM] = [1.14 * roofM, roofM * dimensions.between(1.25, 1.36, 1.45)];
  const opening = dimensions.between(0.35, 0.48, 0.62);
  const fullestAt = dimensions.between(0.15, 0.27, 0.35);
  const ribM = dimensions.meters(2.2);
  /** How far the ribs stand from the spine at a height: a parabola that closes at the crown. */
  const bowM = (z: number): number => bellyM * (1 - ((z / crownM - fullestAt) / (1 - fullestAt)) ** 2);
  const rib = (z: number, side: number): Vec3 => [bowM(z), side * (opening * bowM(z) + ribM / 2), z];

  const body = new MeshBuilder().loft(
    steps(17, (t) => {
      const z = t * roofM;
      const depthM = 0.86 * bowM(z);
      const cloth = steps<Vec3>(9, (s) => [
        depthM * (1 + 0.24 * Math.sin(Math.PI * s)),
        0.82 * opening * depthM * (2 * s - 1),
        z,
      ]);
      return [[0, -ribM / 2, z], ...cloth, [0, ribM / 2, z]] satisfies Vec3[];
    }),
  );
  body.block([0, 0, 0], [1.8 * ribM, 2 * ribM, crownM]);

  const bays = dimensions.oneOf(4, 3, 5);
  for (const side of [-1, 1]) {
    body.loft(steps(19, (t) => rectangle(rib(t * crownM, side), 1.2 * ribM, ribM)));
    for (let bay = 1; bay <= bays; bay++) {
      const [low, high] = [((bay - 1) * roofM) / bays, (bay * roofM) / bays];
      const spine: Vec3 = [0, side * ribM, high];
      body.beam(spine, rib(high, side), 0.7 * ribM);
      if (bay > 1) body.beam(spine, rib(low, side), 0.4 * ribM);
    }
  }

  // A helipad leans out over the belly, and a restaurant hangs behind the spine.
  const padM = dimensions.meters(11);
  const pad: Vec3 = [bowM(0.9 * roofM) + 0.55 * padM, 0, 0.95 * roofM];
  body.beam(pad, [pad[0], 0, pad[2] + 0.08 * padM], 0.8 * padM, 14, padM);
  body.beam([0.9 * bowM(0.84 * roofM), 0, 0.84 * roofM], pad, 0.6 * ribM);
  body.block([-2 * ribM, 0, 0.8 * roofM], [3.2 * ribM, dimensions.meters(22), 1.5 * ribM]);

  const mast = new MeshBuilder().beam([0, 0, crownM], [0, 0, mastM], 1.1 * ribM, 8, 0.3 * ribM);
  return { targets: [body, mast], obstacles: [] };
}

import type { Vec3 } from '../../../src/core/vector.js';
import type { DimensionSampler, Structure } from '../dimensions.js';
import { around, MeshBuilder, rectangle, steps } from '../mesh-builder.js';

/** Two slabs that meet at mid-height: one upright, and one that sweeps outwards towards its foot. */
function tower(widthM: number, depthM: number, heightM: number, splayM: number): MeshBuilder {
  const slabM = depthM / 2;
  const sweepM = (t: number): number => slabM / 2 + splayM * Math.max(0, 1 - t / 0.62) ** 2;
  const mesh = new MeshBuilder().block([0, slabM / 2, 0], [widthM, slabM, heightM]);
  mesh.loft(steps(12, (t) => rectangle([0, -sweepM(t), t * heightM], widthM, slabM)));
  const balconies = Math.round(heightM / 5);
  for (let i = 1; i < balconies; i++) {
    const t = i / balconies;
    mesh.block([0, -sweepM(t) - slabM / 2 - 0.2, t * heightM], [0.9 * widthM, 1, 0.3]);
  }
  return mesh;
}

/** A boat's hull, flat on top and bent in plan. */
function skyDeck(lengthM: number, widthM: number, keelM: number, depthM: number, bendM: number): MeshBuilder {
  const hull = steps(21, (t) => {
    const u = 2 * t - 1;
    const fullness = Math.max(0.08, Math.sqrt(1 - u ** 4));
    return steps<Vec3>(7, (s) => [
      (u * lengthM) / 2,
      bendM * (u * u - 0.3) + (fullness * widthM * Math.cos(Math.PI * s)) / 2,
      keelM + depthM * (1 - fullness * Math.sin(Math.PI * s)),
    ]);
  });
  const mesh = new MeshBuilder().loft(hull);
  for (const u of [-0.28, 0.2]) mesh.block([u * lengthM, 0, keelM + depthM], [0.08 * lengthM, 0.35 * widthM, 2]);
  return mesh;
}

/** Petals of rising height that open from a bowl on a stem. */
function museum(radiusM: number, heightM: number, petals: number): MeshBuilder {
  const bowlM = 0.2 * heightM;
  const mesh = new MeshBuilder().beam([0, 0, 0], [0, 0, 1.3 * bowlM], 0.35 * radiusM, 10, 0.55 * radiusM);
  for (let i = 0; i < petals; i++) {
    const rank = i / (petals - 1);
    const [reachM, riseM] = [radiusM * (0.8 + 0.3 * rank), (heightM - bowlM) * (0.3 + 0.7 * rank * rank)];
    const petal = steps(7, (t) => {
      const sweep = 1.25 * t;
      const out = 0.12 * radiusM + (0.85 * reachM * Math.sin(sweep)) / Math.sin(1.25);
      const up = bowlM + (riseM * (1 - Math.cos(sweep))) / (1 - Math.cos(1.25));
      const halfWidth = (Math.PI / petals) * out * (1.15 - 0.55 * t * t);
      const halfDepth = radiusM * (0.06 + 0.06 * Math.sin(2.4 * t));
      return around<Vec3>(6, (cos, sin) => [
        out - halfDepth * sin * Math.sin(sweep),
        halfWidth * cos,
        up + halfDepth * sin * Math.cos(sweep),
      ]);
    });
    mesh.add(new MeshBuilder().loft(petal).place(0, 0, (2 * Math.PI * i) / petals));
  }
  return mesh;
}

/** A row of hotel towers under a sky deck, and a flower-shaped museum. */
export function mbs(dimensions: DimensionSampler): Structure {
  const count = dimensions.oneOf(3, 3, 2, 4);
  const heightM = dimensions.meters(55);
  const [widthM, depthM] = [dimensions.meters(21), dimensions.meters(11)];
  const pitchM = widthM + Math.max(4.5, dimensions.meters(12, 0.4));
  const rowM = (count - 1) * pitchM + widthM;
  const towers = steps(count, (t) =>
    tower(widthM, depthM, heightM, dimensions.meters(15 - 7 * t, 0.4)).place((t - 0.5) * (count - 1) * pitchM, 0),
  );
  const overhangM = dimensions.meters(28, 0.4);
  const deckDepthM = dimensions.meters(4.5);
  const deck = skyDeck(
    rowM + overhangM,
    1.35 * depthM,
    heightM - 0.3 * deckDepthM,
    deckDepthM,
    dimensions.meters(3, 1),
  );
  deck.place(-overhangM * dimensions.between(-0.3, 0.25, 0.3), 0);
  const radiusM = dimensions.meters(15);
  const flower = museum(radiusM, dimensions.meters(19), dimensions.oneOf(10, 7, 8, 12));
  const side = dimensions.oneOf(-1, 1);
  flower.place(
    rowM * dimensions.between(-0.7, -0.62, 0.7),
    side * (radiusM + dimensions.meters(28, 0.1) + 2),
    dimensions.heading(3),
  );
  return { targets: [...towers, deck, flower], obstacles: [] };
}

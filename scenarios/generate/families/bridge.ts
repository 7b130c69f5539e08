import type { Vec3 } from '../../../src/core/vector.js';
import type { DimensionSampler, Structure } from '../dimensions.js';
import { MeshBuilder, rectangle, steps } from '../mesh-builder.js';

const CABLE_M = 0.22;
const SLAB_M = 0.5;
const PARAPET_M = 1;
const SIDES = [-1, 1];

/** The road runs along x, with the middle of the main span at the origin. */
interface Span {
  readonly mainM: number;
  /** Of each of the two approach spans. */
  readonly approachM: number;
  readonly widthM: number;
  /** The height of the road's surface. */
  readonly roadM: number;
  /** From the road's surface to the underside of the girder. */
  readonly depthM: number;
}

/** A slab with parapets, on one box girder or on plate girders with cross-beams. */
function deck(dimensions: DimensionSampler, { mainM, approachM, widthM, roadM, depthM }: Span): MeshBuilder {
  const lengthM = mainM + 2 * approachM;
  const [soffitM, slabM] = [roadM - depthM, roadM - SLAB_M];
  const mesh = new MeshBuilder().block([0, 0, slabM], [lengthM, widthM, SLAB_M]);
  for (const side of SIDES) mesh.block([0, side * (widthM / 2 - 0.15), roadM], [lengthM, 0.3, PARAPET_M]);
  if (dimensions.oneOf(true, false)) {
    return mesh.loft([
      rectangle([0, 0, soffitM], lengthM, 0.45 * widthM),
      rectangle([0, 0, slabM], lengthM, 0.7 * widthM),
    ]);
  }
  for (const side of SIDES) mesh.block([0, side * 0.32 * widthM, soffitM], [lengthM, 0.5, depthM - SLAB_M]);
  for (const x of steps(Math.round(lengthM / 8), (t) => (t - 0.5) * (lengthM - 1))) {
    mesh.block([x, 0, slabM - 0.7], [0.4, 0.64 * widthM, 0.7]);
  }
  return mesh;
}

/** Two columns on a footing, under a cap beam. */
function pier({ widthM, roadM, depthM }: Span, x: number): MeshBuilder {
  const capM = roadM - depthM - 1.2;
  const columnM = 0.8 + 0.06 * roadM;
  const mesh = new MeshBuilder().block([x, 0, 0], [2 * columnM, 0.9 * widthM, 0.8]);
  for (const side of SIDES) mesh.beam([x, side * 0.28 * widthM, 0], [x, side * 0.28 * widthM, capM], columnM, 10);
  return mesh.block([x, 0, capM], [1.2 * columnM, 0.85 * widthM, 1.2]);
}

/** An H-shaped tower astride the road. Its legs stand at y = ±`legY`. */
function tower({ roadM, depthM }: Span, x: number, legY: number, topM: number): MeshBuilder {
  const legM = 0.9 + 0.03 * topM;
  const mesh = new MeshBuilder();
  for (const side of SIDES) mesh.beam([x, side * legY, 0], [x, side * legY, topM], legM, 4, 0.65 * legM);
  for (const z of [roadM - depthM - 0.4 * legM, topM - legM]) mesh.beam([x, -legY, z], [x, legY, z], 0.6 * legM);
  return mesh;
}

/** Two towers, each with a fan of stays to both edges of the deck. */
function cableStayed(dimensions: DimensionSampler, span: Span): MeshBuilder[] {
  const { mainM, approachM, widthM, roadM } = span;
  const riseM = mainM * dimensions.between(0.28, 0.33, 0.4);
  const stays = Math.max(2, Math.round(mainM / 16));
  return SIDES.map((end) => {
    const x = (end * mainM) / 2;
    const mesh = tower(span, x, widthM / 2 + 0.6, roadM + riseM);
    for (const side of SIDES) {
      for (const share of steps(stays, (_, i) => (i + 1) / stays)) {
        const head: Vec3 = [x, side * (widthM / 2 + 0.6), roadM + riseM * (0.62 + 0.33 * share)];
        for (const reachM of [-0.46 * mainM, 0.95 * approachM]) {
          mesh.beam(head, [x + end * share * reachM, (side * widthM) / 2, roadM], CABLE_M);
        }
      }
    }
    return mesh;
  });
}

/** Two towers that carry parabolic main cables, with hangers down to the deck. */
function suspension(dimensions: DimensionSampler, span: Span): MeshBuilder[] {
  const { mainM, approachM, widthM, roadM } = span;
  const riseM = mainM * dimensions.between(0.18, 0.22, 0.26);
  const edgeY = widthM / 2;
  const cables = new MeshBuilder();
  for (const y of [-edgeY, edgeY]) {
    const knots = steps<Vec3>(2 * Math.ceil(mainM / 16) + 1, (t) => [
      (t - 0.5) * mainM,
      y,
      roadM + 2 + (riseM - 2) * (2 * t - 1) ** 2,
    ]);
    for (const [x, , z] of knots.slice(1, -1)) cables.beam([x, y, z], [x, y, roadM], CABLE_M);
    const endX = mainM / 2 + approachM;
    const cable: Vec3[] = [[-endX, y, roadM], ...knots, [endX, y, roadM]];
    for (let i = 1; i < cable.length; i++) cables.beam(cable[i - 1], cable[i], 0.45, 6);
  }
  return [cables, ...SIDES.map((end) => tower(span, (end * mainM) / 2, edgeY + 0.4, roadM + riseM + 0.5))];
}

/** Two parabolic ribs above the deck, with hangers and wind bracing, on a pier at each end. */
function tiedArch(dimensions: DimensionSampler, span: Span): MeshBuilder[] {
  const { mainM, widthM, roadM } = span;
  const riseM = mainM * dimensions.between(0.17, 0.2, 0.26);
  const ribM = 0.6 + 0.01 * mainM;
  const knots = steps(2 * Math.ceil(mainM / 16) + 1, (t) => [(t - 0.5) * mainM, roadM + 4 * riseM * t * (1 - t)]);
  const arch = new MeshBuilder();
  for (const y of [-widthM / 2, widthM / 2]) {
    arch.loft(knots.map(([x, z]) => rectangle([0, 0, 0], ribM, ribM).map(([dy, dz]): Vec3 => [x, y + dy, z + dz])));
    for (const [x, z] of knots.slice(1, -1)) arch.beam([x, y, z], [x, y, roadM], CABLE_M);
  }
  // The bracing leaves headroom for traffic.
  for (const [x, z] of knots) if (z > roadM + 6) arch.beam([x, -widthM / 2, z], [x, widthM / 2, z], 0.5 * ribM);
  return [arch, ...SIDES.map((end) => pier(span, (end * mainM) / 2))];
}

/** A road bridge of three spans, whose main span is cable-stayed, suspended or a tied arch. */
export function bridge(dimensions: DimensionSampler): Structure {
  const mainM = dimensions.meters(85);
  const span: Span = {
    mainM,
    approachM: mainM * dimensions.between(0.3, 0.4, 0.45),
    widthM: 4 + dimensions.meters(9),
    roadM: 5 + dimensions.meters(13, 0.35),
    depthM: 1 + dimensions.meters(1.4),
  };
  const endPiers = SIDES.map((end) => pier(span, end * (mainM / 2 + span.approachM - 1)));
  const mainSpan = dimensions.oneOf(cableStayed, suspension, tiedArch);
  return { targets: [deck(dimensions, span), ...mainSpan(dimensions, span), ...endPiers], obstacles: [] };
}

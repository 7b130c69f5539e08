import type { Vec3 } from '../../../src/core/vector.js';
import type { DimensionSampler, Structure } from '../dimensions.js';
import { MeshBuilder, steps } from '../mesh-builder.js';

/** The plan of one tier of a wing: a bar from the core along +x, with a round nose. */
function wingPlan(reachM: number, widthM: number, z: number): Vec3[] {
  const nose = steps<Vec3>(6, (t) => [
    reachM + (widthM / 2) * (Math.sin(Math.PI * t) - 1),
    (-widthM / 2) * Math.cos(Math.PI * t),
    z,
  ]);
  return [[0, -widthM / 2, z], ...nose, [0, widthM / 2, z]];
}

/** A spire with a buttressed core. Its wings step back in turn, so that the terraces climb in a spiral. */
export function burj(dimensions: DimensionSampler): Structure {
  const heightM = dimensions.meters(170);
  const [reachM, widthM] = [dimensions.meters(27), dimensions.meters(10)];
  const count = dimensions.oneOf(3, 3, 3, 4);
  const tiers = dimensions.oneOf(7, 4, 5, 6);
  const shoulderM = heightM * dimensions.between(0.6, 0.7, 0.76);
  const flare = dimensions.between(1, 1.35, 1.7);

  const wings = steps(count, (_, wing) => {
    const mesh = new MeshBuilder();
    const terraceM = (tier: number): number =>
      tier < 0 ? 0 : (shoulderM * (tier * count + wing + 1)) / (tiers * count);
    for (let tier = 0; tier < tiers; tier++) {
      const left = 1 - tier / tiers;
      const [outM, acrossM] = [0.6 * widthM + (reachM - 0.6 * widthM) * left ** flare, widthM * (0.6 + 0.4 * left)];
      mesh.loft([terraceM(tier - 1), terraceM(tier)].map((z) => wingPlan(outM, acrossM, z)));
    }
    return mesh.place(0, 0, (2 * Math.PI * wing) / count);
  });

  const spire = new MeshBuilder();
  const levelM = (share: number): number => shoulderM + share * (heightM - shoulderM);
  wings[0].beam([0, 0, 0], [0, 0, levelM(0)], widthM, 6);
  const stages = [0, 0.14, 0.3, 0.46, 0.64, 1];
  for (let i = 1; i < stages.length; i++) {
    const acrossM = Math.max(0.5, 0.9 * widthM * 0.62 ** (i - 1));
    const topM = i === stages.length - 1 ? 0.3 : acrossM;
    spire.beam([0, 0, levelM(stages[i - 1])], [0, 0, levelM(stages[i])], acrossM, 6, topM);
  }
  return { targets: [...wings, spire], obstacles: [] };
}

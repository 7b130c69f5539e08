import { addScaled, type Vec3 } from '../../../src/core/vector.js';
import type { DimensionSampler, Structure } from '../dimensions.js';
import { around, MeshBuilder, steps } from '../mesh-builder.js';

/** Stations from the root: the share of the length, the chord in largest chords, the thickness in chords, the twist. */
const BLADE = [
  [0, 0.55, 1, 0.25],
  [0.06, 0.55, 1, 0.25],
  [0.2, 1, 0.38, 0.22],
  [0.45, 0.75, 0.25, 0.1],
  [0.75, 0.46, 0.2, 0.03],
  [0.96, 0.25, 0.18, 0],
  [1, 0.06, 0.18, 0],
] as const;

/** What the turbines of one farm have in common. */
interface Model {
  readonly hubM: number;
  readonly bladeM: number;
  /** Of a parked rotor's blades: 0 in the rotor's plane, and a quarter turn when feathered. */
  readonly pitchRad: number;
}

/** A blade of a rotor that faces +x, at an angle from upright. It bends upwind, away from the tower. */
function blade(hub: Vec3, angleRad: number, { bladeM, pitchRad }: Model): MeshBuilder {
  const outward: Vec3 = [0, Math.sin(angleRad), Math.cos(angleRad)];
  const forward: Vec3 = [0, Math.cos(angleRad), -Math.sin(angleRad)];
  const rings = BLADE.map(([along, chord, thickness, twistRad]) => {
    const chordM = chord * (0.6 + 0.075 * bladeM);
    const center = addScaled(addScaled(hub, outward, along * bladeM), [1, 0, 0], 0.05 * bladeM * along ** 2);
    const [turnCos, turnSin] = [Math.cos(pitchRad + twistRad), Math.sin(pitchRad + twistRad)];
    return around(10, (cos, sin) => {
      // The round root is centered on the pitch axis. An aerofoil has that axis nearer its leading edge.
      const u = (chordM / 2) * (cos - 0.4 * (1 - thickness));
      const v = (chordM / 2) * thickness * sin * (1 + 0.4 * (1 - thickness) * cos);
      return addScaled(addScaled(center, forward, u * turnCos - v * turnSin), [1, 0, 0], u * turnSin + v * turnCos);
    });
  });
  return new MeshBuilder().loft(rings);
}

/** The tower, the nacelle and the three blades of one turbine, which faces +x. */
function windTurbine(model: Model, rotorRad: number): MeshBuilder[] {
  const { hubM, bladeM } = model;
  const footM = 1.2 + 0.05 * hubM;
  const tower = new MeshBuilder().beam([0, 0, 0], [0, 0, 0.6], 2 * footM, 8);
  tower.beam([0, 0, 0.6], [0, 0, hubM], footM, 16, 0.6 * footM);
  tower.block([-footM - 2.5, 0, 0], [2.4, 2, 2.2]);

  const bodyM = 1 + 0.07 * bladeM;
  const hub: Vec3 = [1.45 * bodyM, 0, hubM];
  const nacelle = new MeshBuilder().block([-0.5 * bodyM, 0, hubM - bodyM / 2], [2.8 * bodyM, bodyM, bodyM]);
  nacelle.block([-1.6 * bodyM, 0, hubM + bodyM / 2], [0.4, 0.9 * bodyM, 0.4 * bodyM]);
  nacelle.beam([0.9 * bodyM, 0, hubM], [1.85 * bodyM, 0, hubM], 0.9 * bodyM, 12);
  nacelle.beam([1.85 * bodyM, 0, hubM], [2.3 * bodyM, 0, hubM], 0.9 * bodyM, 12, 0.25 * bodyM);
  return [tower, nacelle, ...steps(3, (_, i) => blade(hub, rotorRad + (2 * Math.PI * i) / 3, model))];
}

/** A row of two or three parked wind turbines of one model. They face the same wind, and each rotor has its own angle. */
export function turbine(dimensions: DimensionSampler): Structure {
  const hubM = dimensions.meters(62, 0.15);
  const model: Model = {
    hubM,
    bladeM: hubM * dimensions.between(0.48, 0.55, 0.62),
    pitchRad: dimensions.oneOf(Math.PI / 2, dimensions.between(0, 0, 1)),
  };
  const apartM = model.bladeM * dimensions.between(2.3, 2.5, 2.8);
  const windRad = dimensions.between(-0.7, 0, 0.7);
  const turbines = steps(dimensions.oneOf(2, 3), (_, i) => {
    const [x, yawRad] = [apartM * dimensions.between(-0.25, 0, 0.25), windRad + dimensions.between(-0.15, 0, 0.15)];
    return windTurbine(model, dimensions.heading(0)).map((part) => part.place(x, i * apartM, yawRad));
  });
  return { targets: turbines.flat(), obstacles: [] };
}

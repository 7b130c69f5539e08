import { boundsOf, type Bounds } from '../../src/core/box.js';
import type { Random } from '../../src/core/random.js';
import { START_SPACING_M } from '../sampling/starts.js';
import { FAMILIES } from './catalogue.js';
import { DimensionSampler, type Structure } from './design.js';
import { MeshBuilder, steps } from './mesh.js';
import type { FamilyName } from './options.js';

/** Two structures at this scale have about the surface of one. */
const PAIR_SCALE = 0.75;
const SHELTER_BEARINGS = 12;

const partsOf = ({ targets, obstacles }: Structure): MeshBuilder[] => [...targets, ...obstacles];
const extentOf = (structure: Structure): Bounds => boundsOf(partsOf(structure).flatMap((part) => part.vertices));

function move(structure: Structure, x: number, y: number, yawRad = 0): Structure {
  for (const part of partsOf(structure)) part.place(x, y, yawRad);
  return structure;
}

/** The structures of one or two families side by side, at any heading and near the origin. */
export function drawSite(
  families: readonly FamilyName[],
  scaleOf: (family: FamilyName) => number,
  random: Random,
): Structure {
  const paired = families.length > 1;
  const heading = (): number => random.uniform(-Math.PI, Math.PI);
  let edgeM = 0;
  const structures = families.map((family) => {
    const dimensions = new DimensionSampler(scaleOf(family) * (paired ? PAIR_SCALE : 1), random);
    const structure = move(FAMILIES[family].build(dimensions), 0, 0, paired ? heading() : 0);
    const { min, max } = extentOf(structure);
    move(structure, edgeM - min[0], -(min[1] + max[1]) / 2);
    edgeM += max[0] - min[0] + random.uniform(4, 10);
    return structure;
  });
  const site = {
    targets: structures.flatMap((structure) => structure.targets),
    obstacles: structures.flatMap((structure) => structure.obstacles),
  };
  return move(move(site, -edgeM / 2, 0), random.uniform(-20, 20), random.uniform(-20, 20), heading());
}

/** A canopy beside the site with room for `nodes` under it, sometimes with a wall that hides the site from them. */
export function drawShelter(
  site: Structure,
  nodes: number,
  random: Random,
): { mesh: MeshBuilder; center: [number, number] } {
  const sideM = 6 + 1.5 * START_SPACING_M * Math.sqrt(nodes);
  const roofM = random.uniform(4.5, 7);
  const mesh = new MeshBuilder().block([0, 0, roofM], [sideM, sideM, 0.4]);
  const postM = sideM / 2 - 0.3;
  for (const x of [-postM, postM]) for (const y of [-postM, postM]) mesh.block([x, y, 0], [0.4, 0.4, roofM]);
  if (random.next() < 0.5) mesh.block([-postM, 0, 0], [0.3, sideM - 1, roofM]);

  // It stands beyond all that is low enough to be in its way, on a side where that is a target and not a hangar's wall.
  const low = partsOf(site).flatMap((part) => part.vertices.filter((vertex) => vertex[2] < roofM + 10));
  const firstRad = random.uniform(-Math.PI, Math.PI);
  const sides = steps(SHELTER_BEARINGS, (_, i) => {
    const bearingRad = firstRad + (2 * Math.PI * i) / SHELTER_BEARINGS;
    const [cos, sin] = [Math.cos(bearingRad), Math.sin(bearingRad)];
    const outermost = low.reduce((a, b) => (b[0] * cos + b[1] * sin > a[0] * cos + a[1] * sin ? b : a));
    return { bearingRad, cos, sin, outermost };
  });
  const { bearingRad, cos, sin, outermost } =
    sides.find((side) => site.targets.some((part) => part.vertices.includes(side.outermost))) ?? sides[0];
  const awayM = sideM / 2 + random.uniform(4, 7);
  const center: [number, number] = [outermost[0] + awayM * cos, outermost[1] + awayM * sin];
  return { mesh: mesh.place(...center, bearingRad), center };
}

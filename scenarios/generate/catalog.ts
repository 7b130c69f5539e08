import type { DimensionSampler, Structure } from './dimensions.js';
import { bridge } from './families/bridge.js';
import { burj } from './families/burj.js';
import { crane } from './families/crane.js';
import { hangar } from './families/hangar.js';
import { mbs } from './families/mbs.js';
import { pylon } from './families/pylon.js';
import { sail } from './families/sail.js';
import { turbine } from './families/turbine.js';
import type { FamilyName, FixedSceneName, GeneratorName, SizeName } from './options.js';

export interface MissionSize {
  readonly explorers: number;
  readonly photographers: number;
  readonly budgetS: number;
  readonly points: number;
}

export interface Family {
  readonly build: (dimensions: DimensionSampler) => Structure;
  readonly mmPerPixel: number;
  /**
   * The factor on lengths at each size. A compact structure is quick to cover, so it shrinks less than a sprawling one.
   */
  readonly scales: Readonly<Record<SizeName, number>>;
}

export interface FixedScene {
  readonly description: string;
  /** Where its fleet, budget or points differ from those of the size `full`. */
  readonly task?: Partial<MissionSize>;
  /** Where its station stands. */
  readonly station: readonly [x: number, y: number];
}

/** The smaller the size, the more surface there is for each second of flight, so that no planner runs out of work. */
const SIZES: Readonly<Record<SizeName, MissionSize>> = {
  tiny: { explorers: 1, photographers: 1, budgetS: 60, points: 600 },
  small: { explorers: 1, photographers: 2, budgetS: 90, points: 1000 },
  medium: { explorers: 2, photographers: 2, budgetS: 300, points: 3000 },
  full: { explorers: 2, photographers: 3, budgetS: 600, points: 6000 },
};

export const FAMILIES: Readonly<Record<FamilyName, Family>> = {
  mbs: {
    build: mbs,
    scales: { tiny: 0.5, small: 0.65, medium: 0.85, full: 1 },
    mmPerPixel: 2,
  },
  hangar: {
    build: hangar,
    scales: { tiny: 0.55, small: 0.75, medium: 0.9, full: 1 },
    mmPerPixel: 1,
  },
  crane: {
    build: crane,
    scales: { tiny: 0.4, small: 0.5, medium: 0.8, full: 1 },
    mmPerPixel: 1.5,
  },
  burj: {
    build: burj,
    scales: { tiny: 0.6, small: 0.8, medium: 0.9, full: 1 },
    mmPerPixel: 2,
  },
  sail: {
    build: sail,
    scales: { tiny: 0.6, small: 0.8, medium: 0.9, full: 1 },
    mmPerPixel: 2,
  },
  bridge: {
    build: bridge,
    scales: { tiny: 0.5, small: 0.65, medium: 0.85, full: 1 },
    mmPerPixel: 1.5,
  },
  turbine: {
    build: turbine,
    scales: { tiny: 0.45, small: 0.6, medium: 0.85, full: 1 },
    mmPerPixel: 1,
  },
  pylon: {
    build: pylon,
    scales: { tiny: 0.5, small: 0.7, medium: 0.9, full: 1 },
    mmPerPixel: 1.5,
  },
};

export const FIXED_SCENES: Readonly<Record<FixedSceneName, FixedScene>> = {
  mbs: {
    description: 'Three 55 m towers under a 115 m sky deck, and a flower-shaped museum',
    station: [-8, -36],
  },
  hangar: {
    description: 'A 70 m airliner at the mouth of a hangar',
    task: { explorers: 1, photographers: 2, budgetS: 240, points: 4000 },
    station: [48, -18],
  },
  crane: {
    description: 'Lattice tower cranes of 60 and 80 m, and a 50 m gantry',
    task: { points: 5000 },
    station: [-22, -8],
  },
  burj: {
    description: 'A stepped, three-winged spire of 170 m',
    station: [18, -24],
  },
  sail: {
    description: 'A sail-shaped tower with outer bracing and a 114 m mast',
    station: [14, -28],
  },
};

export const hasFixedScene = (name: GeneratorName): name is FixedSceneName => name in FIXED_SCENES;

/**
 * A mixed scenario has one fleet, budget and point count for all its families, so that its spaces do not change with
 * the seed.
 */
export function taskOf(family: GeneratorName, size: SizeName): MissionSize {
  return { ...SIZES[size], ...(size === 'full' && hasFixedScene(family) && FIXED_SCENES[family].task) };
}

// Scenarios that vary from one episode to the next: drawn from a list, with randomized settings, or held for a while.
import { z } from 'zod';
import { Random } from '../../src/core/random.js';
import { mapValues, recordOf } from '../../src/core/record.js';
import { changeRules } from '../../src/mission/rules.js';
import type { Scene } from '../../src/mission/scene.js';
import {
  CHANNELS,
  type CameraSpec,
  type ChannelSpec,
  type Disturbances,
  type DroneSpec,
  type FlightSpec,
  type LidarSpec,
  type RadioSpec,
} from '../../src/protocol/specs.js';
import { parseWith } from '../../files/validate.js';
import {
  cameraSchema,
  channelSchema,
  disturbancesSchema,
  flightSchema,
  lidarSchema,
  radioSchema,
} from '../schema/settings.js';
import { derivedScenario, sceneBySeed, type Scenario } from './scenario.js';
import { SEEDS } from './seeds.js';

/** A lowest and a highest value for some of the numbers of a set of settings. */
export type Ranges<Settings> = {
  readonly [Key in keyof Settings as number extends Settings[Key] ? Key : never]?: readonly [low: number, high: number];
};

/** Ranges for the settings of drones. */
export interface DroneRanges {
  readonly flight?: Ranges<FlightSpec>;
  readonly camera?: Ranges<CameraSpec>;
  readonly lidar?: Ranges<LidarSpec>;
}

/** Ranges for the limits of the whole link, and of each kind of traffic. */
export interface RadioRanges extends Ranges<RadioSpec> {
  readonly messages?: Ranges<ChannelSpec>;
  readonly gossip?: Ranges<ChannelSpec>;
  readonly keyframes?: Ranges<ChannelSpec>;
}

/** Domain randomization: each value is drawn evenly from its range, once for each episode. */
export interface Randomization {
  readonly disturbances?: Ranges<Disturbances>;
  readonly radio?: RadioRanges;
  /** One draw for the whole fleet. */
  readonly drones?: DroneRanges;
  /** One draw for all drones of that role, which replaces that of `drones`. */
  readonly explorers?: DroneRanges;
  readonly photographers?: DroneRanges;
}

type RangeSet = Readonly<Record<string, readonly [number, number] | undefined>>;

/** Both ends of a range must be values that the setting takes. */
function rangesSchema(settings: z.ZodObject, groups: z.ZodRawShape = {}): z.ZodOptional {
  const rangeOf = (setting: z.ZodOptional<z.ZodNumber>): z.ZodType =>
    z
      .tuple([z.number().pipe(setting.unwrap()), z.number().pipe(setting.unwrap())], 'must be a range, [low, high].')
      .refine(([low, high]) => low <= high, 'must be [low, high], with the lower first.')
      .optional();
  const entries = Object.entries(settings.shape).map(([key, setting]) => [key, rangeOf(setting)]);
  return z.strictObject({ ...Object.fromEntries(entries), ...groups }).optional();
}

const droneRanges = z
  .strictObject({
    flight: rangesSchema(flightSchema),
    camera: rangesSchema(cameraSchema),
    lidar: rangesSchema(lidarSchema),
  })
  .optional();
const channelRanges = rangesSchema(channelSchema.omit({ enabled: true }));
const randomizationSchema = z.strictObject({
  disturbances: rangesSchema(disturbancesSchema),
  radio: rangesSchema(
    radioSchema,
    recordOf(CHANNELS, () => channelRanges),
  ),
  drones: droneRanges,
  explorers: droneRanges,
  photographers: droneRanges,
});

const WHOLE_NUMBERS = ['beams', 'azimuths'];

/** Each setting has a stream of its own, so adding a range leaves the other draws as they were. */
function draw(ranges: object | undefined, seed: number, stream: string): Record<string, number> {
  const drawn: Record<string, number> = {};
  for (const [key, range] of Object.entries((ranges ?? {}) as RangeSet)) {
    if (!range) continue;
    const random = new Random(seed, `randomize/${stream}/${key}`);
    const [low, high] = range;
    drawn[key] = WHOLE_NUMBERS.includes(key) ? low + random.int(high - low + 1) : random.uniform(low, high);
  }
  return drawn;
}

function drawRadio({ messages, gossip, keyframes, ...link }: RadioRanges = {}, seed: number): Partial<RadioSpec> {
  const channels = { messages, gossip, keyframes };
  return {
    ...draw(link, seed, 'radio'),
    ...mapValues(channels, (ranges, name) => draw(ranges, seed, `radio/${name}`)),
  };
}

function randomizeScene(scene: Scene, randomization: Randomization, seed: number): Scene {
  const drawFor = (drone: DroneSpec, group: 'drones' | 'explorers' | 'photographers'): DroneSpec => {
    const ranges = randomization[group];
    if (!ranges) return drone;
    return {
      ...drone,
      flight: { ...drone.flight, ...draw(ranges.flight, seed, group) },
      camera: { ...drone.camera, ...draw(ranges.camera, seed, group) },
      lidar: drone.lidar && { ...drone.lidar, ...draw(ranges.lidar, seed, group) },
    };
  };
  return {
    ...scene,
    fleet: scene.fleet.map((drone) => drawFor(drawFor(drone, 'drones'), `${drone.role}s`)),
    rules: changeRules(scene.rules, {
      disturbances: draw(randomization.disturbances, seed, 'disturbances'),
      radio: drawRadio(randomization.radio, seed),
    }),
  };
}

/** A scenario whose disturbances, radio and drone settings are drawn anew for each seed. */
export function randomized(scenario: Scenario, ranges: Randomization): Scenario {
  const randomization = parseWith(randomizationSchema, ranges, 'randomize') as Randomization;
  return derivedScenario(scenario.name, { base: scenario.hash, randomization }, (seed) =>
    randomizeScene(scenario.scene(seed), randomization, seed),
  );
}

/** Each seed takes one of the scenarios, all equally often. List one twice to double its share. */
export function oneOf(scenarios: readonly Scenario[]): Scenario {
  const list = derivedScenario(
    scenarios.map(({ name }) => name).join(' or '),
    { oneOf: scenarios.map(({ hash }) => hash) },
    (seed) => new Random(seed, 'scenario').pick(scenarios).scene(seed),
  );
  return { ...list, entries: scenarios };
}

/** Each run of `count` seeds, from a multiple of `count` on, shares the scene of its first. No run reaches back out of its range of seeds. */
export function heldFor(scenario: Scenario, count: number): Scenario {
  if (count === 1 || !scenario.generated) return scenario;
  // Other environments draw from the same scenario in between, so each keeps its own last scene.
  const held = sceneBySeed((seed) => scenario.scene(seed));
  return derivedScenario(scenario.name, { base: scenario.hash, count }, (seed) => {
    const range = Object.values(SEEDS).findLast(({ first }) => first <= seed) ?? SEEDS.test;
    return held(Math.max(range.first, seed - (seed % count)));
  });
}

import type { OrientedBox } from '../../src/core/box.js';
import { Random } from '../../src/core/random.js';
import { radians } from '../../src/core/scalar.js';
import { distance, ZERO, type Vec3 } from '../../src/core/vector.js';
import type { Scene } from '../../src/mission/scene.js';
import { DEFAULT_ANTENNA_OFFSET_M, defaultDrone, STATION_HEIGHT_M } from '../../src/protocol/defaults.js';
import { LANDED_HEIGHT_M } from '../../src/protocol/constants.js';
import type { DroneSpec, Role } from '../../src/protocol/specs.js';
import { placeStarts, START_SPACING_M } from '../sampling/starts.js';
import type { DroneSettings, ScenarioSettings } from '../schema/scenario.js';
import type { Equipment } from '../schema/settings.js';

/** How many spots, themselves a spacing apart, can lie within a spacing of one node. */
const SPOTS_NEAR_A_NODE = 5;

interface Site {
  readonly triangles: Float32Array;
  readonly boxes: readonly OrientedBox[];
}

const standing = ([x, y, z]: readonly number[], heightM: number): Vec3 => [x, y, z ?? heightM];

/** The station and the drones: what the settings say, else what the base has, else CARIC's defaults on free ground. */
export function nodesOf(settings: ScenarioSettings, site: Site, base?: Scene): Pick<Scene, 'station' | 'fleet'> {
  const drones = listOf(settings.fleet, base);
  const given = drones.map(({ name, start }) =>
    start ? standing(start, LANDED_HEIGHT_M) : base?.fleet.find((drone) => drone.name === name)?.start,
  );
  const wanted = settings.station?.position
    ? standing(settings.station.position, STATION_HEIGHT_M)
    : base?.station.position;
  const { position, starts } = fillStarts(given, wanted, site, base?.fleet.map(({ start }) => start) ?? []);
  return {
    station: {
      name: settings.station?.name ?? base?.station.name ?? 'gcs',
      position,
      antennaOffsetM:
        settings.station?.antennaOffsetM ?? base?.station.antennaOffsetM ?? DEFAULT_ANTENNA_OFFSET_M.station,
    },
    fleet: drones.map((drone, i) => {
      const layers = [settings.drones, drone.role === 'explorer' ? settings.explorers : settings.photographers, drone];
      const model = layers.reduce<DroneSpec>(equip, modelFor(drone, base));
      const startYawRad = drone.startYawDeg === undefined ? model.startYawRad : radians(drone.startYawDeg);
      return { ...model, name: drone.name, start: starts[i], startYawRad };
    }),
  };
}

function listOf(fleet: ScenarioSettings['fleet'], base?: Scene): DroneSettings[] {
  if (!fleet) return base?.fleet.map(({ name, role }) => ({ name, role })) ?? [];
  if (Array.isArray(fleet)) return fleet;
  const numbered = (role: Role, count: number): DroneSettings[] =>
    Array.from({ length: count }, (_, i) => ({ name: `${role}_${i}`, role }));
  return [...numbered('explorer', fleet.explorers), ...numbered('photographer', fleet.photographers)];
}

/**
 * A new drone copies the specification that the base scene uses for its role, so the wanted resolution carries over.
 */
function modelFor({ name, role }: DroneSettings, base?: Scene): DroneSpec {
  const alike = base?.fleet.filter((drone) => drone.role === role) ?? [];
  const namesake = alike.find((drone) => drone.name === name);
  return namesake ?? { ...(alike.at(0) ?? defaultDrone(name, role, ZERO, base?.fleet[0].camera)), startYawRad: 0 };
}

function equip(drone: DroneSpec, { flight, camera, lidar, antennaOffsetM }: Equipment = {}): DroneSpec {
  return {
    ...drone,
    antennaOffsetM: antennaOffsetM ?? drone.antennaOffsetM,
    flight: { ...drone.flight, ...flight },
    camera: { ...drone.camera, ...camera },
    lidar: drone.lidar && { ...drone.lidar, ...lidar },
  };
}

/** Gives each drone that has no start one that the base left free, or else a new one near the station. */
function fillStarts(
  given: readonly (Vec3 | undefined)[],
  station: Vec3 | undefined,
  site: Site,
  spare: readonly Vec3[],
): { position: Vec3; starts: Vec3[] } {
  const taken = given.filter((start) => start !== undefined);
  const missing = given.length - taken.length;
  const apartFrom = (others: readonly Vec3[]) => (spot: Vec3) =>
    others.every((other) => distance(spot, other) >= START_SPACING_M);
  const free = spare.filter(apartFrom(taken)).slice(0, missing);
  let position = station;
  if (!position || free.length < missing) {
    const occupied = [...taken, ...free, ...(station ? [station] : [])];
    const near = station ?? taken.at(0);
    const placed = placeStarts({
      ...site,
      count: missing + SPOTS_NEAR_A_NODE * occupied.length,
      near: near && [near[0], near[1]],
      random: new Random(0, 'starts'),
    });
    const spots = [placed.station, ...placed.starts].filter(apartFrom(occupied));
    position ??= standing(spots.splice(0, 1)[0].slice(0, 2), STATION_HEIGHT_M);
    free.push(...spots.map((spot) => standing(spot.slice(0, 2), LANDED_HEIGHT_M)));
  }
  let next = 0;
  return { position, starts: given.map((start) => start ?? free[next++]) };
}

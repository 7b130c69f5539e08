import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { z } from 'zod';
import type { OrientedBox } from '../../src/core/box.js';
import { InputError } from '../../src/core/errors.js';
import type { Vec3 } from '../../src/core/vector.js';
import { changeRules, DEFAULT_RULES } from '../../src/mission/rules.js';
import type { Scene } from '../../src/mission/scene.js';
import { PHYSICS, type Physics } from '../../src/protocol/specs.js';
import { orthonormal } from '../assemble/boxes.js';
import { checkExtent, checkScene } from '../check/faults.js';
import { warningsOf, type SceneWithWarnings } from '../check/warnings.js';
import { readConfig } from '../../files/config.js';
import { parseDecimal } from '../../files/numbers.js';
import { parseWith } from '../../files/validate.js';
import { LIMITS } from '../../files/limits.js';
import { withMeshNormals } from '../points/surface.js';
import { placePoints, readPointFile } from '../points/read.js';
import { scenarioSchema, boxSizeSchema } from '../schema/scenario.js';
import { triple } from '../schema/settings.js';
import { causesIn, FACTS, findFact, requireFact, type MissionParameter } from './facts.js';
import { onGround } from './ground.js';
import { readLaunch, type Launch } from './launch.js';
import { CameraSpecTable, readNodes, spawnedNodes } from './nodes.js';
import { SearchPaths } from './search-paths.js';
import { spawnedStructures } from './spawned.js';
import { parseFlag } from './substitute.js';
import { MISSION_PACKAGE, RosWorkspace } from './workspace.js';
import { worldTriangles } from './world-triangles.js';
import { readWorld } from './world.js';

/** Which mission `importWorkspace` reads, and how. */
export interface ImportOptions {
  /** The NAME of caric_mission/launch/run_NAME.launch. */
  readonly scene: string;
  /** Go on without the meshes that the workspace lacks. Their points stay, and can never be seen. */
  readonly skipMissingMeshes?: boolean;
  /** Launch arguments, as `name:=value` gives them to roslaunch. */
  readonly args?: Readonly<Record<string, string>>;
  /** The default is `gazebo`, which follows the official stack. */
  readonly physics?: Physics;
}

/**
 * Reads one mission of a CARIC workspace. Every interest point is kept, at its official index.
 *
 * @param folder Any folder that holds `caric_mission` and `rotors_description`.
 * @param options The mission's name, and how to read it.
 * @returns The scene, and warnings about what could not be read.
 */
export async function importWorkspace(folder: string, options: ImportOptions): Promise<SceneWithWarnings> {
  if (typeof options?.scene !== 'string')
    throw new InputError("Name the scene, as in importWorkspace(folder, { scene: 'mbs' }).");
  const physics = parseWith(z.enum(PHYSICS).default('gazebo'), options.physics, 'physics');
  const workspace = new RosWorkspace(folder);
  const launch = readLaunch(workspace.launchFile(options.scene), workspace, options.args ?? {});
  const files = filesOf(launch, workspace, options.scene);
  const warnings = new Set<string>();
  const warn = (message: string): void => void warnings.add(message);
  const nodes = spawnedNodes(launch);
  const spawned = spawnedStructures(
    launch,
    nodes.map(({ name }) => name),
  );
  if (spawned.unread.length > 0 && !options.skipMissingMeshes) {
    throw new InputError(`${spawned.unread.join('\n')}\nMend that, or give --skip-missing-meshes to go on without it.`);
  }
  const world = readWorld(files.world, new SearchPaths(workspace, warn, launch), warn, spawned.members);
  const missing = world.missing.map(({ uri, expected }) => `${uri} (${expected})`).join(', ');
  if (missing && !options.skipMissingMeshes) {
    throw new InputError(
      `${files.world}: missing mesh: ${missing}. Put it there, or give --skip-missing-meshes.${causesIn(launch)}`,
    );
  }
  const listed = placePoints(await readPointFile(files.points, warn));
  const inWorld = {
    points: listed,
    boxes: readBoxes(files.boxes),
    triangles: await worldTriangles(world, listed.positions, files.world, warn),
    spawnPoints: nodes.map((node) => node.spawnPoint()),
  };
  checkExtent(inWorld, files.world);
  const { triangles, points, boxes, spawnPoints } = onGround(inWorld, world, warn);

  const duration = requireFact(launch, FACTS.duration);
  const seconds = Number.isNaN(parseDecimal(duration)) ? duration : parseDecimal(duration);
  const manual = parseFlag(findFact(launch, FACTS.manualTrigger) ?? 'false', `${launch.path}: manual_trigger`);
  const scene: Scene = {
    name: `caric-${options.scene}`,
    triangles,
    points: withMeshNormals(points, triangles, files.points, { keepZeros: triangles.length === 0, warn }),
    boxes,
    ...readNodes(nodes, spawnPoints, new CameraSpecTable(files.cameras), triangles),
    budgetS: parseWith(scenarioSchema.shape.budgetS.unwrap(), seconds, `${launch.path}: mission_duration`),
    rules: changeRules(DEFAULT_RULES, { trigger: manual ? 'manual' : 'auto', physics }),
  };
  checkScene(scene, launch.path, true);
  const skipped = world.missing.map(({ uri }) => `Skipped the missing mesh ${uri}.`);
  return { scene, warnings: [...skipped, ...spawned.unread, ...launch.warnings, ...warnings, ...warningsOf(scene)] };
}

function filesOf(
  launch: Launch,
  workspace: RosWorkspace,
  scene: string,
): Record<'world' | 'points' | 'boxes' | 'cameras', string> {
  const mission = workspace.find(MISSION_PACKAGE);
  /** What the launch file names, or else the usual file, which a node may have built in. A bare name is in the usual folder. */
  const locate = (fact: MissionParameter, usual: () => string): string => {
    const named = findFact(launch, fact);
    if (named !== undefined) return isAbsolute(named) ? named : join(dirname(usual()), basename(named));
    return existsSync(usual()) ? usual() : requireFact(launch, fact);
  };
  const points = locate(FACTS.points, () => join(mission, 'models', scene, `${scene}_interest_points.pcd`));
  const modelFolders = [dirname(points), join(mission, 'models', scene)];
  const locateBoxes = (): string => {
    const named = findFact(launch, FACTS.boxFolder) ?? findFact(launch, FACTS.boxes);
    const usual = named ?? 'bounding_boxes';
    const file = /\.ya?ml$/i.test(usual) ? usual : join(usual, 'box_description.yaml');
    const candidates = isAbsolute(file)
      ? [file]
      : [...modelFolders.map((folder) => join(folder, file)), ...(named ? [file] : [])];
    return candidates.find(existsSync) ?? candidates[0];
  };
  return {
    world: locate(FACTS.world, () => join(mission, 'worlds', `${scene}.world`)),
    points,
    boxes: locateBoxes(),
    cameras: locate(FACTS.cameras, () =>
      join(workspace.find('rotors_description'), 'ppcom_network', `caric_ppcom_network_${scene}.txt`),
    ),
  };
}

const boxFileSchema = z.record(
  z.string(),
  z.object({ center: triple(z.number()), size: boxSizeSchema, orientation: z.array(z.number()).length(16) }),
);

/** Reads box_description.yaml. The matrix is row-major, and its own translation gives way to `center`. */
export function readBoxes(path: string): OrientedBox[] {
  const boxes = Object.entries(readConfig(path, boxFileSchema));
  if (boxes.length < 1 || boxes.length > LIMITS.boxes) {
    throw new InputError(`${path}: must have 1 to ${LIMITS.boxes} boxes, not ${boxes.length}.`);
  }
  return boxes.map(([name, { center, size, orientation: m }]) => {
    const columns = [0, 1, 2].map((i): Vec3 => [m[i], m[4 + i], m[8 + i]]);
    return { center, size, axes: orthonormal(columns, `${path}: ${name}.orientation`) };
  });
}

import { z } from 'zod';
import { builtInScenario } from '../scenarios/generate/built-in.js';
import { sceneFromBytes } from '../scenarios/model/hash.js';
import { changeRules } from '../src/mission/rules.js';
import type { Scene } from '../src/mission/scene.js';
import { PHYSICS } from '../src/protocol/specs.js';
import { hashSchema } from './blobs.js';
import type { JobContext } from './job.js';

/** A thread can generate a built-in scene itself, which saves the coordinator that work. Any other comes as a blob. */
export const sceneReferenceSchema = z.union([
  z.strictObject({ builtIn: z.string(), physics: z.enum(PHYSICS).optional() }),
  z.strictObject({ hash: hashSchema }),
]);

export type SceneReference = z.infer<typeof sceneReferenceSchema>;

export const sceneBlobs = (scene: SceneReference): string[] => ('hash' in scene ? [scene.hash] : []);

/** The last scene generated, cached because jobs that share a scene run one after another. */
let drawn: { name: string; seed: number; scene: Scene } | undefined;

export function sceneOf({ scene, seed }: { scene: SceneReference; seed: number }, context: JobContext): Scene {
  if ('hash' in scene) return context.blob(scene.hash, sceneFromBytes);
  if (drawn?.name !== scene.builtIn || drawn.seed !== seed) {
    const scenario = builtInScenario(scene.builtIn);
    if (!scenario) throw new Error(`"${scene.builtIn}" is not a built-in scenario.`);
    drawn = { name: scene.builtIn, seed, scene: scenario.scene(seed) };
  }
  const { physics } = scene;
  return physics === 'gazebo' ? { ...drawn.scene, rules: changeRules(drawn.scene.rules, { physics }) } : drawn.scene;
}

// The link from the simulator kernel to a scene, and an arena for the questions that come outside any mission.
import { Arena, type Address } from '../core/arena.js';
import { geometryOf } from '../geometry/geometry.js';
import type { Scene } from '../mission/scene.js';
import { pointCache, pointTreeOf } from './visibility.js';

interface Calls {
  useScene(tree: Address, pointBlock: Address): void;
}

/** Lets an arena's kernel cast rays in a scene. That holds until another scene is used on this thread. */
export function useScene(
  arena: Arena,
  { triangles, points }: Pick<Scene, 'triangles'> & Partial<Pick<Scene, 'points'>>,
): void {
  const geometry = geometryOf(triangles);
  arena.useRays(geometry.kernel.exports, pointCache().kernel.exports);
  (arena.exports as Calls).useScene(geometry.tree(), points ? pointTreeOf(points).address() : 0);
}

let shared: Arena | undefined;

/** This thread's arena for short jobs. Each must forget what it makes, by `briefly`. */
export const workbench = (): Arena => (shared ??= new Arena());

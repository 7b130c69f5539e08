import type { Scene } from '../src/mission/scene.js';
import { hashScene } from './hash.js';
import type { Scenario } from './scenario.js';

export function fixedScenario(scene: Scene): Scenario {
  return { name: scene.name, hash: hashScene(scene), generated: false, scene: () => scene };
}

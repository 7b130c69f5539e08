import { Box } from './box.js';
import type { SpaceJson } from './space.js';

/** `n` flags, each 0 or 1. Masks have this space. */
export class MultiBinary extends Box<'uint8'> {
  constructor(readonly n: number) {
    super(0, 1, [n], 'uint8');
  }

  override toJSON(): SpaceJson {
    return { type: 'MultiBinary', n: this.n };
  }
}

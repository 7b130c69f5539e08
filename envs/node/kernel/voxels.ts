import { given, givenCount } from '../../../src/core/kernel/host';
import { turnOf } from '../../../src/core/kernel/scalar';
import { MAX_LEVEL } from '../../../onboard/map/constants';
import { Cropper } from '../../../onboard/map/kernel/crop';
import { Pyramid } from '../../../onboard/map/kernel/pyramid';
import { Computer } from './computer';
import { Observer } from './observer';

/** Crops of the map, each with cells twice as large as the last. The levels that are not shown stay zero. */
export class VoxelObserver extends Observer {
  private readonly cellM: f64 = given('cellM');
  private readonly cropBytes: i32 = 4 * givenCount('forwards') * givenCount('lefts') * givenCount('ups');
  private readonly cropper: Cropper = new Cropper(givenCount('forwards'), givenCount('lefts'), givenCount('ups'));
  private readonly pyramid: Pyramid;

  constructor(computer: Computer) {
    super(computer);
    this.pyramid = new Pyramid(computer.map);
    // No finer than the crop's cells, so that no wall falls between two of them.
    const finest = i32(ceil(Math.log2(this.cellM / computer.map.grid.cellM) - 1e-9));
    for (let i = 0; i < givenCount('shown'); i++) this.pyramid.addLevel(min(MAX_LEVEL, max(0, finest + i)));
  }

  protected describe(): void {
    const levels = this.pyramid.levels;
    if (levels.length == 0) return;
    this.pyramid.update();
    const heading = turnOf(this.computer.percept.odometry.yawRad);
    let out = changetype<usize>(this.block);
    for (let i = 0; i < levels.length; i++, out += this.cropBytes) {
      this.cropper.crop(
        this.pyramid.map.free,
        levels[i],
        this.computer.position,
        heading,
        this.cellM * f64(1 << i),
        out,
      );
    }
    // A crop writes a few words beyond its end.
    v128.store(out, i32x4.splat(0));
  }
}

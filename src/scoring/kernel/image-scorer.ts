import { Point } from '../../core/kernel/point';
import { cosOf, sinOf, turnOf } from '../../core/kernel/scalar';
import { Vec, xOf, yOf, zOf } from '../../core/kernel/vector';
import { MIN_SCORE } from '../../protocol/constants';
import { BodyAxes, GimbalState, Odometry } from '../../protocol/kernel/percept';
import { CameraSpec } from '../../protocol/kernel/specs';
import { blurQuality, resolutionQuality } from '../image-quality';

/** The optics of one capture: all of a point's score but its line of sight. `../capture.ts` reads the first four fields. */
export class ImageScorer {
  readonly origin: Point = new Point();
  readonly forward: Point = new Point();
  /** Always level, since the gimbal cancels roll. */
  readonly left: Point = new Point();
  readonly up: Point = new Point();
  /** How far the camera turns and shifts during the exposure, in its own frame. */
  readonly turnRad: Point = new Point();
  readonly shiftM: Point = new Point();
  /** Of the point that `score` last detected. */
  blurQuality: f64 = NaN;
  private readonly axes: BodyAxes = new BodyAxes();

  constructor(readonly camera: CameraSpec) {}

  /** C = Rz(ψ + α)·Ry(β), o = p + R·m, vc = v + R·(w × m) and Ω = (ψ′ + α′)·ẑ + β′·left. */
  aim(body: Odometry, gimbal: GimbalState): void {
    const axes = this.axes;
    const mount = this.camera.mountM;
    axes.follow(body);
    const nose = axes.forward;
    const levelSquared = nose.x * nose.x + nose.y * nose.y;
    // ψ′ = (w_y·sin φ + w_z·cos φ) / cos θ, and the last row of R is (−sin θ, cos θ·sin φ, cos θ·cos φ).
    const yawRate = (body.wy * axes.left.z + body.wz * axes.up.z) / levelSquared;
    const yaw = turnOf(gimbal.yawRad);
    const cos = (nose.x * cosOf(yaw) - nose.y * sinOf(yaw)) / sqrt(levelSquared);
    const sin = (nose.y * cosOf(yaw) + nose.x * sinOf(yaw)) / sqrt(levelSquared);
    const pitch = turnOf(gimbal.pitchRad);
    axes.addTo(this.origin.set(body.x, body.y, body.z), mount.x, mount.y, mount.z);
    this.forward.set(cos * cosOf(pitch), sin * cosOf(pitch), -sinOf(pitch));
    this.left.set(-sin, cos, 0);
    this.up.set(cos * sinOf(pitch), sin * sinOf(pitch), cosOf(pitch));
    axes.addTo(
      this.shiftM.set(body.vx, body.vy, body.vz),
      body.wy * mount.z - body.wz * mount.y,
      body.wz * mount.x - body.wx * mount.z,
      body.wx * mount.y - body.wy * mount.x,
    );
    this.expose(this.shiftM);
    this.expose(
      this.turnRad.set(-sin * gimbal.pitchRateRadPerS, cos * gimbal.pitchRateRadPerS, yawRate + gimbal.yawRateRadPerS),
    );
  }

  /** The score of a point if nothing hides it, or zero if it is not detected. It has 32 bits, so that sums are exact in 64. */
  score(position: Vec, normal: Vec): f32 {
    const camera = this.camera;
    const wx = xOf(position) - this.origin.x;
    const wy = yOf(position) - this.origin.y;
    const wz = zOf(position) - this.origin.z;
    const x = this.forward.dot(wx, wy, wz);
    const y = this.left.dot(wx, wy, wz);
    const z = this.up.dot(wx, wy, wz);
    if (x <= 0 || abs(y) > x * camera.tanHalfWidth || abs(z) > x * camera.tanHalfHeight) return 0;
    if (wx * wx + wy * wy + wz * wz > camera.captureRangeM * camera.captureRangeM) return 0;

    const nx = xOf(normal);
    const ny = yOf(normal);
    const nz = zOf(normal);
    const turn = this.turnRad;
    const dx = turn.y * z - turn.z * y + this.shiftM.x;
    const dy = turn.z * x - turn.x * z + this.shiftM.y;
    const dz = turn.x * y - turn.y * x + this.shiftM.z;
    this.blurQuality = blurQuality(x, y, z, dx, dy, dz, camera.focalLengthPx);
    const quality =
      this.blurQuality *
      resolutionQuality(
        x,
        y,
        z,
        this.forward.dot(nx, ny, nz),
        this.left.dot(nx, ny, nz),
        this.up.dot(nx, ny, nz),
        camera.sharpDepthM,
      );
    // A zero normal gives NaN, which fails this test too.
    return quality >= MIN_SCORE ? f32(quality) : 0;
  }

  /** Turns a rate in the world into its change over an exposure, in the camera's frame. */
  private expose(rate: Point): void {
    const x = this.camera.exposureS * rate.x;
    const y = this.camera.exposureS * rate.y;
    const z = this.camera.exposureS * rate.z;
    rate.set(this.forward.dot(x, y, z), this.left.dot(x, y, z), this.up.dot(x, y, z));
  }
}

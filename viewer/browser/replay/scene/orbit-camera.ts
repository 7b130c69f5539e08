import { Box3, MathUtils, PerspectiveCamera, Sphere, Vector3 } from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import type { Track } from '../../../../evaluation/recording/recording.js';
import { cutawayM } from './cutaway.js';
import { attitudesAt, positionAt } from './pose.js';
import type { Landmarks } from './site.js';

const FOV_DEG = 38;
const FOLLOW_M = 26;
const KEY_TURN_RAD = 0.12;
const KEY_ZOOM = 0.85;
const ELEVATION_RAD = 0.42;
/** The share of the view's width or height that the structure takes. */
const FILL = 0.92;
/** The station and the starts are framed too, if that leaves the structure this share of its size. */
const LEAST_SIZE_WITH_BASE = 0.85;

/** The viewer's camera: turned by pointer or keys, framing the whole site or tied to a drone. */
export class OrbitCamera {
  readonly camera = new PerspectiveCamera(FOV_DEG);
  readonly site: Sphere;
  private readonly controls: OrbitControls;
  private followed: number | null = null;
  /** Until the user moves it, the view is framed anew when the window changes. */
  private moved = false;

  constructor(
    canvas: HTMLElement,
    private readonly landmarks: Landmarks,
    redraw: () => void,
  ) {
    this.site = new Box3().setFromPoints([...landmarks.structure, ...landmarks.base]).getBoundingSphere(new Sphere());
    this.camera.up.set(0, 0, 1);
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.minDistance = 2;
    this.controls.maxDistance = 20 * this.site.radius;
    this.controls.addEventListener('change', redraw);
    this.controls.addEventListener('start', () => (this.moved = true));
    canvas.addEventListener('keydown', (event) => this.press(event));
  }

  resize(aspect: number): void {
    this.camera.aspect = aspect;
    if (!this.moved && this.followed === null) this.frameSite();
  }

  /** Looks at the structure's long side, from so near that it fills the view. */
  frameSite(): void {
    const { structure, base } = this.landmarks;
    const bounds = new Box3().setFromPoints(structure);
    const [size, center] = [bounds.getSize(new Vector3()), bounds.getCenter(new Vector3())];
    const azimuthRad = size.x >= size.y ? -1.1 : -0.47;
    const back = new Vector3(Math.cos(azimuthRad), Math.sin(azimuthRad), Math.tan(ELEVATION_RAD)).normalize();
    const [near, far] = [structure, [...structure, ...base]].map((points) => this.nearestEye(points, back).sub(center));
    const eye = near.dot(back) >= LEAST_SIZE_WITH_BASE * far.dot(back) ? far : near;
    const offset = back.clone().multiplyScalar(eye.dot(back));
    this.aim(center.add(eye).sub(offset), offset);
    this.moved = false;
  }

  follow(drone: number | null, tracks: readonly Track[], frame: number): void {
    if (drone !== null) {
      const offset = this.camera.position.clone().sub(this.controls.target);
      if (drone !== this.followed) {
        // From behind its camera, to see what it is looking at.
        offset.set(-1, -0.3, 0).applyQuaternion(attitudesAt(tracks[drone], frame).camera).setZ(0).normalize();
        offset.setZ(Math.tan(ELEVATION_RAD)).setLength(FOLLOW_M);
      }
      this.aim(positionAt(tracks[drone], frame), offset);
    } else if (this.followed !== null) {
      this.frameSite();
    }
    this.followed = drone;
    cutawayM.value = drone === null ? 0 : this.controls.getDistance();
  }

  /** Keeps the depth buffer's precision where the eye is. */
  clip(): void {
    const distanceM = this.controls.getDistance();
    this.camera.near = distanceM / 50;
    this.camera.far = distanceM + 20 * this.site.radius;
    this.camera.updateProjectionMatrix();
  }

  metersPerPixel(position: Vector3, heightPx: number): number {
    return (2 * Math.tan(MathUtils.degToRad(FOV_DEG / 2)) * this.camera.position.distanceTo(position)) / heightPx;
  }

  /** The nearest place from which all the points are in view. Opposite sides of the frustum are moved in until they touch. */
  private nearestEye(points: readonly Vector3[], back: Vector3): Vector3 {
    const right = this.camera.up.clone().cross(back).normalize();
    const slopeUp = FILL * Math.tan(MathUtils.degToRad(FOV_DEG / 2));
    const fit = (axis: Vector3, slope: number): { shift: Vector3; depth: number } => {
      const [high, low] = [1, -1].map((side) =>
        points.reduce((most, point) => Math.max(most, side * point.dot(axis) + slope * point.dot(back)), -Infinity),
      );
      return { shift: axis.clone().multiplyScalar((high - low) / 2), depth: (high + low) / (2 * slope) };
    };
    const [across, up] = [fit(right, slopeUp * this.camera.aspect), fit(back.clone().cross(right), slopeUp)];
    return across.shift.add(up.shift).addScaledVector(back, Math.max(across.depth, up.depth));
  }

  private aim(target: Vector3, offset: Vector3): void {
    this.controls.target.copy(target);
    this.camera.position.copy(target).add(offset);
    this.controls.update();
  }

  private press(event: KeyboardEvent): void {
    const moves: Partial<Record<string, () => void>> = {
      ArrowLeft: () => this.controls.rotateLeft(KEY_TURN_RAD),
      ArrowRight: () => this.controls.rotateLeft(-KEY_TURN_RAD),
      ArrowUp: () => this.controls.rotateUp(KEY_TURN_RAD),
      ArrowDown: () => this.controls.rotateUp(-KEY_TURN_RAD),
      '+': () => this.controls.dollyIn(KEY_ZOOM),
      '=': () => this.controls.dollyIn(KEY_ZOOM),
      '-': () => this.controls.dollyOut(KEY_ZOOM),
    };
    const move = moves[event.key];
    if (!move || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    this.moved = true;
    move();
  }
}

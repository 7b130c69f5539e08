import { Box3, PerspectiveCamera, Sphere, Vector3 } from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import type { Track } from '../../../../evaluation/recording/recording.js';
import { cutawayM } from './cutaway.js';
import { attitudesAt, positionAt } from './pose.js';
import type { Landmarks } from './site.js';
import { bestAzimuthRad, ELEVATION_RAD, FOV_DEG, UP, viewFrom } from './viewpoint.js';

const FOLLOW_M = 26;
const KEY_TURN_RAD = 0.12;
const KEY_ZOOM = 0.85;

/** The viewer's camera: turned by pointer or keys, framing the whole site or tied to a drone. */
export class OrbitCamera {
  readonly camera = new PerspectiveCamera(FOV_DEG);
  readonly site: Sphere;
  private readonly controls: OrbitControls;
  private followed: number | null = null;
  /** Until the user moves it, the view is framed anew when the window changes. */
  private moved = false;
  /** Chosen once, so that the view does not swing round while the window is resized. */
  private azimuthRad?: number;

  constructor(
    canvas: HTMLElement,
    private readonly landmarks: Landmarks,
    redraw: () => void,
  ) {
    this.site = new Box3().setFromPoints([...landmarks.structure, ...landmarks.base]).getBoundingSphere(new Sphere());
    this.camera.up.copy(UP);
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.minDistance = 2;
    this.controls.maxDistance = this.farthestM;
    this.controls.addEventListener('change', redraw);
    this.controls.addEventListener('start', () => (this.moved = true));
    canvas.addEventListener('keydown', (event) => this.press(event));
  }

  get farthestM(): number {
    return 20 * this.site.radius;
  }

  resize(aspect: number): void {
    this.camera.aspect = aspect;
    if (!this.moved && this.followed === null) this.frameSite();
  }

  frameSite(): void {
    this.azimuthRad ??= bestAzimuthRad(this.landmarks, this.camera.aspect);
    const { target, offset } = viewFrom(this.landmarks, this.azimuthRad, this.camera.aspect);
    this.aim(target, offset);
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
    this.camera.far = distanceM + this.farthestM;
    this.camera.updateProjectionMatrix();
  }

  /** While another camera is in use, the pointer must not move this one unseen. */
  set enabled(enabled: boolean) {
    this.controls.enabled = enabled;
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
    if (!move || !this.controls.enabled || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    this.moved = true;
    move();
  }
}

import * as three from 'three';
import { LineMaterial } from 'three/addons/lines/LineMaterial.js';
import { LineSegments2 } from 'three/addons/lines/LineSegments2.js';
import { LineSegmentsGeometry } from 'three/addons/lines/LineSegmentsGeometry.js';
import type { Recording, Track } from '../../../../evaluation/recording/recording.js';
import { LINK } from '../colors.js';
import { linksAt } from '../timeline.js';
import { geometryFrom, type SceneElement } from './element.js';
import { nodePositionAt, positionAt } from './pose.js';

const TRAIL_S = 20;
const PEER_OPACITY = 0.6;
/** More links between drones than this share their ink: sixteen drones have 120, which would hide the structure. */
const FEW_LINKS = 15;

/** Segments wider than WebGL's one pixel, in a buffer that is written anew for each frame. */
class WideLines extends LineSegments2 {
  private readonly ends: Float32Array;

  constructor(capacity: number, material: LineMaterial) {
    const ends = new Float32Array(6 * capacity);
    super(new LineSegmentsGeometry().setPositions(ends), material);
    this.ends = ends;
    this.frustumCulled = false;
  }

  show(segments: readonly (readonly [three.Vector3, three.Vector3])[]): void {
    segments.flat().forEach((end, i) => end.toArray(this.ends, 3 * i));
    this.geometry.instanceCount = segments.length;
    this.geometry.getAttribute('instanceStart').needsUpdate = true;
  }
}

/** A faint line for the whole flight so far, and a bold one for its last seconds. */
export function trail(track: Track, index: number, frameS: number, color: string): SceneElement {
  const capacity = Math.min(track.xMm.length, Math.ceil(TRAIL_S / frameS));
  const recent = new WideLines(capacity, new LineMaterial({ color, linewidth: 2.2 }));
  const whole = new three.Line(
    geometryFrom(track),
    new three.LineBasicMaterial({ color, transparent: true, opacity: 0.3, depthWrite: false }),
  );
  return {
    object: new three.Group().add(whole, recent),
    update({ state, frame }) {
      whole.visible = state.layers.paths && state.cameraOf !== index;
      whole.geometry.setDrawRange(0, frame + 1);
      recent.visible = state.layers.trails && state.cameraOf !== index;
      const back = (frames: number): three.Vector3 => positionAt(track, Math.max(0, state.frame - frames));
      recent.show(Array.from({ length: capacity }, (_, i) => [back(i), back(i + 1)]));
    },
  };
}

/** Links to the station deliver scores, so they are solid. Links between drones are dashed. */
export function radioLinks(recording: Recording): SceneElement {
  const look = { color: LINK, transparent: true, depthWrite: false };
  const toStation = new WideLines(recording.links.length, new LineMaterial({ ...look, linewidth: 1.5, opacity: 0.75 }));
  const betweenDrones = new three.LineSegments(
    new three.BufferGeometry(),
    new three.LineDashedMaterial({ ...look, dashSize: 0.8, gapSize: 0.8 }),
  );
  const object = new three.Group().add(toStation, betweenDrones);
  return {
    object,
    update({ state, frame }) {
      object.visible = state.layers.links && state.cameraOf === null;
      const at = (node: number): three.Vector3 => nodePositionAt(recording, node, state.frame);
      const segments = (station: boolean): [three.Vector3, three.Vector3][] =>
        linksAt(recording, frame)
          .filter(({ a, b }) => [a, b].includes(recording.drones.length) === station)
          .map(({ a, b }) => [at(a), at(b)]);
      toStation.show(segments(true));
      const peers = segments(false);
      betweenDrones.material.opacity = PEER_OPACITY * Math.min(1, FEW_LINKS / peers.length);
      betweenDrones.geometry.dispose();
      betweenDrones.geometry = new three.BufferGeometry().setFromPoints(peers.flat());
      betweenDrones.computeLineDistances();
    },
  };
}

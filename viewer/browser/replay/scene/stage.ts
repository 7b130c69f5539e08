import { DirectionalLight, HemisphereLight, MathUtils, Scene, Vector2, WebGLRenderer } from 'three';
import { CSS2DRenderer } from 'three/addons/renderers/CSS2DRenderer.js';
import type { Recording } from '../../../../evaluation/recording/recording.js';
import { element, svgElement } from '../../shared/dom.js';
import { BACKGROUND, droneColor } from '../colors.js';
import type { ReplayFrame, ReplayStateStore, Widget } from '../state.js';
import { DroneCamera } from './drone-camera.js';
import { drone, station } from './drone.js';
import type { Viewport, SceneElement } from './element.js';
import { goal } from './goal.js';
import { drawLeaders, stackLabels } from './labels.js';
import { radioLinks, trail } from './lines.js';
import { OrbitCamera } from './orbit-camera.js';
import { ownMap } from './own-map.js';
import { listenToClicks, pickedLabel, pointNear } from './picking.js';
import { interestPoints } from './points.js';
import { boxes, ground, landmarks, structure } from './site.js';
import { unknownSpace } from './unknown-space.js';
import { videoButton } from './video.js';

function partsOf(recording: Recording): SceneElement[] {
  return [
    ...[structure, boxes, ownMap, unknownSpace, interestPoints, pickedLabel, radioLinks].map((part) => part(recording)),
    station(recording.station),
    ...recording.drones.flatMap((recorded, i) => [
      drone(recorded, i, droneColor(i)),
      goal(recorded, i, droneColor(i)),
      trail(recorded.track, i, recording.frameS, droneColor(i)),
    ]),
  ];
}

function litScene(): Scene {
  const sky = new HemisphereLight('#ffffff', '#4a5060', 1.1);
  const sun = new DirectionalLight('#ffffff', 1.3);
  const fill = new DirectionalLight('#ffffff', 0.9);
  sky.position.set(0, 0, 1);
  fill.position.set(-0.5, 0.9, 0.2);
  sun.position.set(0.3, -0.8, 0.9);
  return new Scene().add(sky, sun, fill);
}

/** The 3D view. It draws only when the state or the camera has changed. */
export function stage(recording: Recording, store: ReplayStateStore): Widget {
  const canvas = element('canvas', {
    tabindex: 0,
    role: 'img',
    'aria-label': 'The mission in 3D. Arrow keys turn the view; plus and minus zoom.',
  });
  const context = canvas.getContext('webgl2', { antialias: true, alpha: false });
  if (!context) {
    const notice = 'The 3D view needs WebGL 2, which this browser has turned off. The rest of the page works.';
    return { node: element('div', { class: 'stage' }, element('p', { class: 'notice' }, notice)), update() {} };
  }
  const renderer = new WebGLRenderer({ canvas, context });
  renderer.setClearColor(BACKGROUND);
  const labels = new CSS2DRenderer({ element: element('div', { class: 'labels', 'aria-hidden': 'true' }) });
  const redraw = (): void => store.set();
  const orbit = new OrbitCamera(canvas, landmarks(recording), redraw);
  const droneCamera = new DroneCamera(recording, orbit.farthestM);
  const parts = partsOf(recording);
  const tracks = recording.drones.map(({ track }) => track);
  const scene = litScene().add(ground(orbit.site), ...parts.map((part) => part.object));

  const reset = element('button', { type: 'button' }, 'Reset view');
  reset.addEventListener('click', () => {
    orbit.frameSite();
    store.set({ following: null, cameraOf: null });
  });
  const video = videoButton(recording, store, canvas, droneCamera);
  const actions = element('div', { class: 'actions' }, video.node, reset);
  const leaders = svgElement('svg', { class: 'leaders', 'aria-hidden': 'true' });
  const node = element('div', { class: 'stage' }, canvas, droneCamera.outline, labels.domElement, leaders, actions);
  new ResizeObserver(redraw).observe(node);
  canvas.addEventListener('webglcontextrestored', redraw);

  let camera = orbit.camera;
  let drawn: ReplayFrame | undefined;
  listenToClicks(canvas, (atPx) => {
    if (drawn)
      store.set({
        picked: pointNear(recording, drawn, camera, atPx, new Vector2(node.clientWidth, node.clientHeight)),
      });
  });

  function fit(): Viewport {
    const [width, height] = [Math.max(1, node.clientWidth), Math.max(1, node.clientHeight)];
    const pixelRatio = Math.min(2, devicePixelRatio);
    const size = labels.getSize();
    if (width !== size.width || height !== size.height || pixelRatio !== renderer.getPixelRatio()) {
      renderer.setDrawingBufferSize(width, height, pixelRatio);
      labels.setSize(width, height);
      orbit.resize(width / height);
    }
    return {
      heightPx: canvas.height,
      pixelRatio,
      metersPerPixel: (at) =>
        (2 * Math.tan(MathUtils.degToRad(camera.fov / 2)) * camera.position.distanceTo(at)) / height,
    };
  }

  return {
    node,
    update(moment) {
      const lens = fit();
      orbit.follow(moment.state.following, tracks, moment.state.frame);
      orbit.clip();
      camera = droneCamera.update(moment, orbit.camera.aspect) ?? orbit.camera;
      orbit.enabled = camera === orbit.camera;
      for (const part of parts) part.update(moment, lens);
      renderer.render(scene, camera);
      labels.render(scene, camera);
      const placed = stackLabels(labels.domElement, actions);
      drawLeaders(leaders, placed);
      video.update(moment, placed);
      drawn = moment;
    },
  };
}

import type { Recording } from '../../../../evaluation/recording/recording.js';
import { missionTitle } from '../../../../evaluation/recording/title.js';
import { element } from '../../shared/dom.js';
import { decimal } from '../../shared/format.js';
import { download } from '../../shared/save.js';
import { CAPTURED, DELIVERED, droneColor, LINK, SCORING, UNKNOWN, UNSEEN } from '../colors.js';
import type { ReplayFrame, ReplayState, ReplayStateStore } from '../state.js';
import { timeAt } from '../timeline.js';
import type { DroneCamera } from './drone-camera.js';
import type { PlacedLabel } from './labels.js';
import { paintOverlay, type KeyEntry, type Overlay } from './video-overlay.js';

/** In order of preference: slides and phones play H.264, which not every browser can write. */
const FORMATS = ['video/mp4;codecs=avc1', 'video/webm;codecs=vp8', 'video/webm'];
const BITS_PER_S = 8e6;
/** The last frame is held for so long, so that the result can be read. */
const HOLD_MS = 1000;
const HOLD_FRAMES = 10;

/** One video in the making. The labels are HTML, so each frame is put together on a canvas of its own. */
class Take {
  private readonly context: CanvasRenderingContext2D;
  private readonly recorder: MediaRecorder;

  constructor(
    private readonly view: HTMLCanvasElement,
    mimeType: string,
    onSaved: (video: Blob) => void,
  ) {
    // H.264 needs even sides.
    const [width, height] = [view.width, view.height].map((side) => side + (side % 2));
    const canvas = element('canvas', { width, height });
    this.context = canvas.getContext('2d', { alpha: false }) as CanvasRenderingContext2D;
    this.recorder = new MediaRecorder(canvas.captureStream(), { mimeType, videoBitsPerSecond: BITS_PER_S });
    this.recorder.addEventListener('dataavailable', ({ data }) => onSaved(data));
    this.recorder.start();
  }

  /** Call it in the animation frame that drew the view, since WebGL clears its picture after that. */
  addFrame(overlay: Overlay): void {
    const { context, view } = this;
    const area = view.getBoundingClientRect();
    context.setTransform(context.canvas.width / area.width, 0, 0, context.canvas.height / area.height, 0, 0);
    context.drawImage(view, 0, 0, area.width, area.height);
    paintOverlay(context, overlay, area);
  }

  async finish(): Promise<void> {
    this.context.resetTransform();
    // A stream gets a frame only when its canvas is drawn on.
    for (let frame = 0; frame < HOLD_FRAMES; frame++) {
      await new Promise((resolve) => setTimeout(resolve, HOLD_MS / HOLD_FRAMES));
      this.context.drawImage(this.context.canvas, 0, 0);
    }
    this.recorder.stop();
  }
}

/** The marks that the view shows. Drones are in it while they carry no names. */
function keyOf({ drones }: Recording, { layers, mapOf, cameraOf }: ReplayState): KeyEntry[] {
  const entry = (shown: boolean, sign: string, color: string, name: string): KeyEntry[] =>
    shown ? [{ sign, color, name }] : [];
  return [
    entry(true, '●', DELIVERED.line, 'Delivered (lighter is better)'),
    entry(true, '○', CAPTURED.line, 'Captured only'),
    entry(layers.unseen, '◆', UNSEEN, 'Unseen'),
    entry(cameraOf !== null, '○', SCORING, 'Being scored'),
    entry(layers.links && cameraOf === null, '—', LINK, 'Radio link'),
    entry(layers.unknown && mapOf !== null && drones[mapOf].map.known !== undefined, '■', UNKNOWN, 'Unknown space'),
    ...drones.map(({ name }, i) => entry(!layers.names, '✚', droneColor(i), name)),
  ].flat();
}

/** A button that plays the replay and saves the view until playback stops. Update it right after the view is drawn. */
export function videoButton(
  recording: Recording,
  store: ReplayStateStore,
  view: HTMLCanvasElement,
  droneCamera: DroneCamera,
): { node: HTMLElement; update(moment: ReplayFrame, labels: readonly PlacedLabel[]): void } {
  const idle = 'Save video';
  const button = element('button', { type: 'button' }, idle);
  const format = 'MediaRecorder' in window ? FORMATS.find((type) => MediaRecorder.isTypeSupported(type)) : undefined;
  if (!format) {
    Object.assign(button, { disabled: true, title: 'This browser cannot record a video.' });
    return { node: button, update() {} };
  }
  const title = missionTitle(recording);
  let take: Take | undefined;
  button.addEventListener('click', () => {
    if (take) return store.set({ playing: false });
    take = new Take(view, format, (video) => {
      download(`${title} ${recording.seed}`, format.includes('mp4') ? 'mp4' : 'webm', video);
      Object.assign(button, { disabled: false, textContent: idle });
    });
    button.textContent = 'Stop and save';
    if (!store.state.playing) store.togglePlay();
  });
  return {
    node: button,
    update({ state, frame }, labels) {
      if (!take) return;
      const caption = `${title} · ${decimal(timeAt(recording, frame), 0)} s · Q ${decimal(recording.q[frame], 0)}`;
      const image = state.cameraOf === null ? undefined : droneCamera.outline.getBoundingClientRect();
      const captions = image ? [caption, droneCamera.caption.textContent] : [caption];
      take.addFrame({ captions, labels, key: keyOf(recording, state), image });
      if (state.playing) return;
      Object.assign(button, { disabled: true, textContent: 'Saving…' });
      void take.finish();
      take = undefined;
    },
  };
}

// What the page shows around and over the view as HTML, painted into a video's frame.
import { BACKGROUND, LINK } from '../colors.js';
import type { PlacedLabel } from './labels.js';

const INSET_PX = 14;
const LINE_PX = 18;
const CAPTION_PX = 22;
const SIGN_PX = 16;

export interface KeyEntry {
  readonly sign: string;
  readonly color: string;
  readonly name: string;
}

export interface Overlay {
  readonly captions: readonly string[];
  readonly labels: readonly PlacedLabel[];
  readonly key: readonly KeyEntry[];
  /** The outline of a drone's image. */
  readonly image?: DOMRect;
}

function paintText(context: CanvasRenderingContext2D, text: string, color: string, box: DOMRect): void {
  context.fillStyle = `${BACKGROUND}cc`;
  context.fillRect(box.x, box.y, box.width, box.height);
  context.fillStyle = color;
  context.fillText(text, box.x + box.width / 2, box.y + box.height / 2, box.width);
}

/** In rows, from the bottom up. */
function paintKey(context: CanvasRenderingContext2D, key: readonly KeyEntry[], view: DOMRect): void {
  let [x, y] = [INSET_PX, view.height - INSET_PX - LINE_PX];
  for (const { sign, color, name } of key) {
    const widthPx = context.measureText(name).width + 8;
    if (x > INSET_PX && x + SIGN_PX + widthPx > view.width) [x, y] = [INSET_PX, y - LINE_PX];
    paintText(context, sign, color, new DOMRect(x, y, SIGN_PX, LINE_PX));
    paintText(context, name, LINK, new DOMRect(x + SIGN_PX, y, widthPx, LINE_PX));
    x += SIGN_PX + widthPx + 6;
  }
}

export function paintOverlay(context: CanvasRenderingContext2D, overlay: Overlay, view: DOMRect): void {
  const { captions, labels, key, image } = overlay;
  Object.assign(context, {
    textBaseline: 'middle',
    textAlign: 'center',
    font: '600 12px sans-serif',
    strokeStyle: LINK,
  });
  if (image) context.strokeRect(image.x - view.x, image.y - view.y, image.width, image.height);
  for (const { text, color, box } of labels) paintText(context, text, color, box);
  for (const { leader, color } of labels) {
    context.strokeStyle = color;
    context.stroke(new Path2D(`M ${leader.x1} ${leader.y1} L ${leader.x2} ${leader.y2}`));
  }
  paintKey(context, key, view);
  context.font = '600 16px sans-serif';
  captions.forEach((caption, i) => {
    const widthPx = Math.min(context.measureText(caption).width + 8, view.width - 2 * INSET_PX);
    paintText(context, caption, LINK, new DOMRect(INSET_PX, INSET_PX + i * CAPTION_PX, widthPx, CAPTION_PX));
  });
}

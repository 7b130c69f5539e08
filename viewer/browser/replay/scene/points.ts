import { BufferAttribute, Color, GreaterDepth, Group, LinearSRGBColorSpace, Points, ShaderMaterial } from 'three';
import { MIN_SCORE } from '../../../../src/protocol/constants.js';
import type { Recording } from '../../../../evaluation/recording/recording.js';
import { CAPTURED, DELIVERED, SCORING, UNSEEN } from '../colors.js';
import { scoringAt } from '../timeline.js';
import { geometryFrom, type SceneElement } from './element.js';
import { CUTAWAY_GLSL, cutawayM } from './cutaway.js';

/** Of an unseen point that the structure hides. */
const BEHIND_OPACITY = 0.3;
/** More unseen points than this share their ink: thousands lie inside the official meshes, where no camera reaches. */
const FEW_UNSEEN = 1000;

const vertexShader = `
  attribute float delivered;
  attribute float captured;
  attribute float scoring;
  uniform vec3 scoringColor, unseenColor, deliveredLow, deliveredHigh, capturedLow, capturedHigh;
  uniform float heightPx, pixelRatio, showUnseen, liftM;
  uniform bool isBehind;
  varying vec3 ringColor;
  varying vec4 coreColor;
  varying float isDiamond;

  ${CUTAWAY_GLSL}

  vec3 ramp(vec3 low, vec3 high, float score) {
    return mix(low, high, (score - ${MIN_SCORE}) / (1.0 - ${MIN_SCORE}));
  }

  void main() {
    bool seen = captured > 0.0;
    // A rise in score too small to change the colour visibly gets no ring.
    bool waiting = captured > delivered + 0.05;
    coreColor = vec4(seen ? ramp(deliveredLow, deliveredHigh, delivered) : unseenColor, seen && delivered == 0.0 ? 0.0 : 1.0);
    ringColor = waiting ? ramp(capturedLow, capturedHigh, captured) : coreColor.rgb;

    if (scoring > 0.0) {
      coreColor = vec4(waiting ? ringColor : coreColor.rgb, 1.0);
      ringColor = scoringColor;
    }

    isDiamond = seen ? 0.0 : 1.0;

    vec4 eye = modelViewMatrix * vec4(position, 1.0);
    bool shown = (seen ? !isBehind : showUnseen > 0.0) && !inCutaway(eye.xyz);
    float pixelsPerM = 0.5 * heightPx * projectionMatrix[1][1] / -eye.z;
    float sizePx = clamp(0.55 * pixelsPerM, min(4.0 * pixelRatio, heightPx / 130.0), 13.0 * pixelRatio);
    gl_PointSize = sizePx * (scoring > 0.0 ? 1.8 : waiting ? 1.35 : seen ? 1.0 : 1.25);
    // Towards the eye, or the surface that the point lies on would cut it in half.
    eye.xyz *= 1.0 - min(0.5, (liftM + sizePx / pixelsPerM) / length(eye.xyz));
    gl_Position = shown ? projectionMatrix * eye : vec4(2.0, 2.0, 2.0, 1.0);
  }`;

const fragmentShader = `
  uniform float opacity;
  varying vec3 ringColor;
  varying vec4 coreColor;
  varying float isDiamond;

  void main() {
    vec2 offset = abs(2.0 * gl_PointCoord - 1.0);
    float radius = isDiamond > 0.5 ? offset.x + offset.y : length(offset);
    if (radius > 1.0 || (radius < 0.5 && coreColor.a == 0.0)) discard;
    gl_FragColor = vec4(radius < 0.5 ? coreColor.rgb : ringColor, opacity);
  }`;

/** Left in sRGB, so that the ramps mix as the legend's CSS gradients do. */
const rawColor = (css: string): { value: Color } => ({ value: new Color().setStyle(css, LinearSRGBColorSpace) });

export function interestPoints(recording: Recording): SceneElement {
  const geometry = geometryFrom(recording.points);
  const attributes = (['delivered', 'captured', 'scoring'] as const).map((name) => {
    const attribute = new BufferAttribute(new Float32Array(recording.points.xMm.length), 1);
    geometry.setAttribute(name, attribute);
    return { name, attribute };
  });
  const uniforms = {
    scoringColor: rawColor(SCORING),
    unseenColor: rawColor(UNSEEN),
    deliveredLow: rawColor(DELIVERED.low),
    deliveredHigh: rawColor(DELIVERED.high),
    capturedLow: rawColor(CAPTURED.low),
    capturedHigh: rawColor(CAPTURED.high),
    heightPx: { value: 1 },
    pixelRatio: { value: 1 },
    showUnseen: { value: 1 },
    liftM: { value: 0 },
    cutawayM,
  };
  const behindOpacity = { value: BEHIND_OPACITY };
  const pass = (isBehind: boolean): Points =>
    new Points(
      geometry,
      new ShaderMaterial({
        uniforms: { ...uniforms, isBehind: { value: isBehind }, opacity: isBehind ? behindOpacity : { value: 1 } },
        vertexShader,
        fragmentShader,
        ...(isBehind && { transparent: true, depthFunc: GreaterDepth, depthWrite: false }),
      }),
    );
  return {
    object: new Group().add(pass(false), pass(true)),
    update({ state, frame, scores }, lens) {
      const values = { ...scores, scoring: new Float32Array(scores.captured.length) };
      if (state.cameraOf !== null) {
        for (const [point, score] of scoringAt(recording, recording.drones[state.cameraOf], frame))
          values.scoring[point] = score;
      }
      for (const { name, attribute } of attributes) attribute.set(values[name]).needsUpdate = true;
      const unseen = scores.captured.reduce((count, score) => count + Number(score === 0), 0);
      // A drone's camera does not see through walls.
      behindOpacity.value = state.cameraOf === null ? BEHIND_OPACITY * Math.min(1, FEW_UNSEEN / unseen) : 0;
      uniforms.heightPx.value = lens.heightPx;
      uniforms.pixelRatio.value = lens.pixelRatio;
      uniforms.showUnseen.value = Number(state.layers.unseen);
      // A point lies inside the cell that maps its surface.
      uniforms.liftM.value = state.mapOf === null ? 0 : recording.drones[state.mapOf].map.grid.cellM;
    },
  };
}

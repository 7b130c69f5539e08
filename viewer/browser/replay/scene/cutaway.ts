import type { MeshLambertMaterial } from 'three';

/** While a drone is followed, this is its distance from the eye, and else zero. All materials share it. */
export const cutawayM = { value: 0 };

/** Whether a position in the eye's frame hides the followed drone, which is always at the centre of the view. */
export const CUTAWAY_GLSL = `
  uniform float cutawayM;
  bool inCutaway(vec3 eye) {
    return -eye.z < cutawayM - 0.5 && length(eye.xy) < 0.24 * -eye.z;
  }`;

export function withCutaway(material: MeshLambertMaterial): MeshLambertMaterial {
  material.onBeforeCompile = (shader) => {
    shader.uniforms.cutawayM = cutawayM;
    shader.fragmentShader = shader.fragmentShader.replace(
      'void main() {',
      `${CUTAWAY_GLSL} void main() { if (inCutaway(-vViewPosition)) discard;`,
    );
  };
  return material;
}

import type { MeshLambertMaterial } from 'three';

/** While a drone is followed, this is its distance from the eye, and else zero. All materials share it. */
export const peepholeM = { value: 0 };

/** Whether a position in the eye's frame hides the followed drone, which is always at the centre of the view. */
export const PEEPHOLE_GLSL = `
  uniform float peepholeM;
  bool inPeephole(vec3 eye) {
    return -eye.z < peepholeM - 0.5 && length(eye.xy) < 0.24 * -eye.z;
  }`;

export function withPeephole(material: MeshLambertMaterial): MeshLambertMaterial {
  material.onBeforeCompile = (shader) => {
    shader.uniforms.peepholeM = peepholeM;
    shader.fragmentShader = shader.fragmentShader.replace(
      'void main() {',
      `${PEEPHOLE_GLSL} void main() { if (inPeephole(-vViewPosition)) discard;`,
    );
  };
  return material;
}

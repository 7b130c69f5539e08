import { Document, NodeIO } from '@gltf-transform/core';
import { readMesh, type MeshOptions } from '../../../scenarios/mesh/read.js';

export const cornersIn = async (path: string, options?: MeshOptions) => (await readMesh(path, options)).coordinates;

/** A GLB of triangles as they are, with no node transform. */
export function glb(corners: ArrayLike<number>) {
  const document = new Document();
  const positions = document
    .createAccessor('', document.createBuffer())
    .setType('VEC3')
    .setArray(Float32Array.from(corners));
  const mesh = document.createMesh().addPrimitive(document.createPrimitive().setAttribute('POSITION', positions));
  document.createScene().addChild(document.createNode().setMesh(mesh));
  return new NodeIO().writeBinary(document);
}

export const VERTEX = '<input semantic="VERTEX" source="#v" offset="0"/>';

/** A Collada geometry with the id "g". By default every three vertices are a triangle. */
export const geometry = (
  vertices: number[],
  surface = `<triangles count="${vertices.length / 9}">${VERTEX}<p>${[...Array(vertices.length / 3).keys()].join(' ')}</p></triangles>`,
) => `<geometry id="g"><mesh>
  <source id="p"><float_array id="a" count="${vertices.length}">${vertices.join(' ')}</float_array>
    <technique_common><accessor source="#a" count="${vertices.length / 3}" stride="3">
      <param name="X"/><param name="Y"/><param name="Z"/>
    </accessor></technique_common></source>
  <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>${surface}</mesh></geometry>`;

export const collada = (
  geometries: string,
  { asset = '', nodes = '<node><instance_geometry url="#g"/></node>', libraries = '' } = {},
) => `<?xml version="1.0" encoding="utf-8"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1"><asset>${asset}</asset>
<library_geometries>${geometries}</library_geometries>${libraries}
<library_visual_scenes><visual_scene id="unused"/><visual_scene id="s">${nodes}</visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#s"/></scene></COLLADA>`;

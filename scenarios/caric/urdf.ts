import { child, childrenOf, element, type XmlElement } from '../../files/xml.js';

/** The `<pose>` of a joint or a collision. */
function poseOf(parent: XmlElement | undefined, relativeTo?: string): XmlElement {
  const { xyz = '0 0 0', rpy = '0 0 0' } = child(parent, 'origin')?.attributes ?? {};
  return element('pose', `${xyz.trim()} ${rpy.trim()}`, { relative_to: relativeTo });
}

/** URDF has attributes where SDF has elements. */
const shapeOf = ({ tag, attributes }: XmlElement): XmlElement =>
  element(
    tag,
    Object.entries(attributes).map(([name, value = '']) => element(name === 'filename' ? 'uri' : name, value.trim())),
  );

/** A URDF `<robot>` as an SDF `<model>`, with its collision shapes and with every joint at zero. */
export function modelOfUrdf(robot: XmlElement): XmlElement {
  const joints = new Map(childrenOf(robot, 'joint').map((joint) => [child(joint, 'child')?.attributes.link, joint]));
  const links = childrenOf(robot, 'link').map((link) => {
    const { name } = link.attributes;
    const joint = joints.get(name);
    const collisions = childrenOf(link, 'collision').map((collision) =>
      element('collision', [
        poseOf(collision),
        element('geometry', child(collision, 'geometry')?.children.map(shapeOf)),
      ]),
    );
    return element('link', [poseOf(joint, child(joint, 'parent')?.attributes.link), ...collisions], { name });
  });
  const fixing = links.some(({ attributes }) => attributes.name === 'world')
    ? [element('static', 'true')]
    : childrenOf(robot, 'gazebo').flatMap((extension) => childrenOf(extension, 'static'));
  return element('model', [...fixing, ...links], robot.attributes);
}

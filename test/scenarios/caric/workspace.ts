import { encodeStl } from '../../../scenarios/mesh/stl.js';
import { encodePcd } from '../../../scenarios/points/pcd.js';
import { block, fileMaker } from '../../support/files.js';

export const MISSION = 'src/caric/caric_mission';
export const LAUNCH = `${MISSION}/launch/run_yard.launch`;
export const WORLD = `${MISSION}/worlds/yard.world`;
export const TABLE = 'src/caric/rotors_simulator/rotors_description/ppcom_network/net.txt';
export const BOXES = `${MISSION}/models/yard/bounding_boxes/box_description.yaml`;

export const spawn = (kind: string, args: Record<string, string | number>, attributes = '') => `
  <include file="$(find caric_mission)/launch/spawn_${kind}.launch" ${attributes}>
    <arg name="ppcom_config" value="$(find rotors_description)/ppcom_network/$(arg network)"/>
    ${Object.entries(args)
      .map(([name, value]) => `<arg name="${name}" value="${value}"/>`)
      .join('\n')}
  </include>`;

export const model = (geometry: string, { model = '', link = '', collision = '' } = {}) => `
  <model name="thing">${model}<link name="body">${link}
    <visual name="look"><geometry><mesh><uri>file://yard/only-for-show.dae</uri></mesh></geometry></visual>
    <collision name="hit">${collision}<geometry>${geometry}</geometry></collision>
  </link></model>`;

export const world = (content: string) => `
<?xml version="1.0"?>
<sdf version="1.7"><world name="default">
  <include><uri>model://sun</uri></include>
  <model name="ground_plane"><link name="link"><collision name="c"><geometry>
    <plane><normal>0 0 1</normal><size>2000 2000</size></plane>
  </geometry></collision></link></model>
  <!-- <model name="old"><link name="l"/></model> -->
  ${content}
</world></sdf>`;

export const SHED = '<mesh><uri>file://yard/shed.stl</uri></mesh>';

const row = (name: string, fov: number) =>
  `${name},  peer, 0.15, ${fov}, 50, 0.25, 0.0, -0.2, 0.002, 0.2, 0.02, 4e-6, 1.5, 70, 85, 45  `;

/** A made-up workspace, as cluttered as a real one. The shed is 4 m high, and has a canopy from x = 5 to x = 12. */
export const FILES: Record<string, string | Uint8Array> = {
  [LAUNCH]: `<launch>
    <arg name="scenario" default="yard"/>
    <arg name="gui" default="true"/>
    <arg name="team" default="small"/>
    <arg name="log" default="$(env HOME)/logs"/>
    <arg name="minutes" value="$(eval 2 * 3)"/>
    <arg name="mission_duration" default="300"/>
    <arg name="network" default="net.txt"/>
    <env name="GAZEBO_MODEL_PATH" value="\${GAZEBO_MODEL_PATH}:$(find caric_mission)/models"/>
    <include file="$(find gazebo_ros)/launch/empty_world.launch">
      <arg name="world_name" value="$(find caric_mission)/worlds/$(arg scenario).world"/>
      <arg name="gui" value="$(arg gui)"/>
    </include>
    <node pkg="rviz" type="rviz" name="rviz" if="$(eval int(arg('minutes')) > 1)" args="-d $(find rviz)/a.rviz"
          launch-prefix="bash -c 'sleep 5 &amp;&amp; $0 $@' "/>
    <node pkg="caric_mission" type="manager" name="manager">
      <param name="mission_duration" value="$(arg mission_duration)"/>
      <param name="log_dir" value="$(arg log)"/>
      <param name="map_out" value="$(dirname)/map.pcd"/>
      <param name="cloud" value="$(find caric_mission)/models/$(arg scenario)/all_interest_points.pcd"/>
    </node>
    <group ns="base">${spawn('gcs', { x: '+0.0', y: '00.5', z: 6 })}</group>
    <group ns="ada">
      <arg name="x" value="8"/>
      ${spawn('uav', { namespace: 'ada', role: 'explorer', start_x: '$(arg x)', start_y: 0, start_yaw: 1.5 })}
    </group>
    <group unless="$(eval arg('team') == 'solo' or not gui)">
      <arg name="x" value="-2"/>
      ${spawn('uav', { namespace: 'bo', start_x: '$(arg x)', start_y: -2, start_z: 5 })}
    </group>
    ${spawn('uav', { namespace: 'cy', start_x: 20, start_y: 0 }, 'if="$(optenv WITH_CY false)"')}
    <!-- ${spawn('uav', { namespace: 'retired', start_x: 30, start_y: 0 })} -->
  </launch>`,
  [`${MISSION}/launch/spawn_uav.launch`]:
    '<launch><arg name="role" default="photographer"/><arg name="start_z" default="0.3"/></launch>',
  [WORLD]: world(model(SHED)),
  [`${MISSION}/models/yard/shed.stl`]: encodeStl(
    Float32Array.from([...block([-5, -4, 0], [5, 4, 4]), ...block([5, -4, 2], [12, 4, 2.5])]),
  ),
  [`${MISSION}/models/yard/all_interest_points.pcd`]: encodePcd({
    positions: Float32Array.of(-5, 0, 2, 0, 0, 2, 12, 0, 2.25),
    normals: Float32Array.of(-1, 0, 0, 0, 0, 1, 1, 0, 0),
  }),
  [BOXES]: `# The shed\nbox1:\n  center: [\n   00.0,\n +0.5,\n  02.0,\n  ]\n  size: [10, 14, 6]
  orientation:\n    [\n 0, -1.00001, 0, 9,\n 1, 0, 0, 9,\n 0, 0, 1, 9,\n 0, 0, 0, 1\n ]\n`.replace(
    /\n +(?=[-+\d\]])/g,
    '\n      ',
  ),
  [TABLE]: [
    '# Name, Role, AntOffset, HorzFOV, VertFOV, CamPosX, CamPosY, CamPosZ, ExposureTime, TriggerInterval, FocalLength, PixelSize, DesiredMmPerPixel, GimbalPitchMax, GimbalYawMax, GimbalRateMax',
    ...[row('base', 80), row('unused', 999), row('bo', 65), row('ada', 75)],
  ].join('\n'),
  'build/caric_mission/launch/run_yard.launch': 'not the package',
};

export function workspace(changes: typeof FILES = {}) {
  const put = fileMaker();
  for (const [name, content] of Object.entries({ ...FILES, ...changes })) put(name, content);
  return put.dir;
}

export const edited = (file: string, from: string | RegExp, to: string) => ({
  [file]: (FILES[file] as string).replace(from, to),
});

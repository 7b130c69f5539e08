import { Euler, Quaternion, Vector3 } from 'three';
import { wrapAngle } from '../../../../src/core/scalar.js';
import type { RecordedDrone, Recording, Track } from '../../../../evaluation/recording/recording.js';

/** A column of thousandths between two frames, so that slow playback is smooth. */
function sample(column: Int32Array, frame: number, wrap = (change: number): number => change): number {
  const before = column[Math.floor(frame)] / 1000;
  return before + wrap(column[Math.ceil(frame)] / 1000 - before) * (frame % 1);
}

const turn = (roll: number, pitch: number, yaw: number): Quaternion =>
  new Quaternion().setFromEuler(new Euler(roll, pitch, yaw, 'ZYX'));

export function positionAt(track: Track, frame: number): Vector3 {
  return new Vector3(sample(track.xMm, frame), sample(track.yMm, frame), sample(track.zMm, frame));
}

/** The gimbal cancels roll and pitch, so the camera's attitude is Rz(ψ + α)·Ry(β). */
export function attitudesAt(track: Track, frame: number): { body: Quaternion; camera: Quaternion } {
  const angle = (column: Int32Array): number => sample(column, frame, wrapAngle);
  const yaw = angle(track.yawMrad);
  return {
    body: turn(angle(track.rollMrad), angle(track.pitchMrad), yaw),
    camera: turn(0, angle(track.gimbalPitchMrad), yaw + angle(track.gimbalYawMrad)),
  };
}

export function cameraAt({ track, camera }: RecordedDrone, frame: number): { position: Vector3; attitude: Quaternion } {
  const attitudes = attitudesAt(track, frame);
  const position = new Vector3(...camera.mountM).applyQuaternion(attitudes.body).add(positionAt(track, frame));
  return { position, attitude: attitudes.camera };
}

export function nodePositionAt({ drones, station }: Recording, node: number, frame: number): Vector3 {
  return node < drones.length ? positionAt(drones[node].track, frame) : new Vector3(...station.position);
}

// The specs as the kernel's constructors read them: see `kernel/specs.ts`.
import { FLIGHT_CONTROLLER } from './hexarotor.js';
import { blurOnsetRadPerS, captureRangeM, focalLengthPx, sharpDepthM } from './optics.js';
import type { Briefing } from './policy.js';
import type { CameraSpec } from './specs.js';

export type Roster = Pick<Briefing, 'fleet' | 'station' | 'boxes' | 'budgetS'>;

export const cameraForKernel = (camera: CameraSpec): object =>
  Object.assign(Object.create(camera) as object, {
    focalLengthPx: focalLengthPx(camera),
    sharpDepthM: sharpDepthM(camera),
    captureRangeM: captureRangeM(camera),
    blurOnsetRadPerS: blurOnsetRadPerS(camera),
  });

export function rosterForKernel({ fleet, station, boxes, budgetS }: Roster): object {
  const drones = fleet.map(({ role, start, startYawRad, antennaOffsetM, flight, camera, lidar }) => {
    return {
      isExplorer: role === 'explorer',
      start,
      startYawRad,
      antennaOffsetM,
      flight,
      camera: cameraForKernel(camera),
      lidar,
    };
  });
  return { fleet: drones, station, boxes, budgetS, controller: FLIGHT_CONTROLLER };
}

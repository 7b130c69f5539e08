// The kernel's copies of the specs. `../specs.ts` and `../hexarotor.ts` say what each field means.
import { OrientedBox } from '../../core/kernel/box';
import { given, givenCount, givenIfAny, givenPart, givenParts, givenPoint, givenFlag } from '../../core/kernel/host';
import { Point } from '../../core/kernel/point';
import { radians } from '../../core/kernel/scalar';

export class FlightSpec {
  readonly radiusM: f64 = given('radiusM');
  readonly horizontalFrequencyRadPerS: f64 = given('horizontalFrequencyRadPerS');
  readonly verticalFrequencyRadPerS: f64 = given('verticalFrequencyRadPerS');
  readonly horizontalDamping: f64 = given('horizontalDamping');
  readonly verticalDamping: f64 = given('verticalDamping');
  readonly maxTiltRad: f64 = radians(given('maxTiltDeg'));
  readonly dragPerS: f64 = given('dragPerS');
  readonly maxSpeedMps: f64 = given('maxSpeedMps');
  readonly maxHorizontalAccelerationMps2: f64 = given('maxHorizontalAccelerationMps2');
  readonly minThrustG: f64 = given('minThrustG');
  readonly maxThrustG: f64 = given('maxThrustG');
  readonly yawGainPerS: f64 = given('yawGainPerS');
  readonly maxYawRateRadPerS: f64 = radians(given('maxYawRateDegPerS'));
  readonly yawLagS: f64 = given('yawLagS');
  readonly attitudeFrequencyRadPerS: f64 = given('attitudeFrequencyRadPerS');
  readonly attitudeDamping: f64 = given('attitudeDamping');
}

/** With the figures of `../optics.ts`. */
export class CameraSpec {
  readonly mountM: Point = givenPoint('mountM');
  readonly tanHalfWidth: f64 = Math.tan(radians(given('horizontalFovDeg')) / 2);
  readonly tanHalfHeight: f64 = Math.tan(radians(given('verticalFovDeg')) / 2);
  readonly exposureS: f64 = given('exposureS');
  readonly triggerIntervalS: f64 = given('triggerIntervalS');
  readonly maxPitchRad: f64 = radians(given('maxGimbalPitchDeg'));
  readonly maxYawRad: f64 = radians(given('maxGimbalYawDeg'));
  readonly maxRateRadPerS: f64 = radians(given('maxGimbalRateDegPerS'));
  readonly focalLengthPx: f64 = given('focalLengthPx');
  readonly sharpDepthM: f64 = given('sharpDepthM');
  readonly captureRangeM: f64 = given('captureRangeM');
  readonly blurOnsetRadPerS: f64 = given('blurOnsetRadPerS');
}

export class LidarSpec {
  readonly beams: i32 = givenCount('beams');
  readonly azimuths: i32 = givenCount('azimuths');
  readonly minRangeM: f64 = given('minRangeM');
  readonly maxRangeM: f64 = given('maxRangeM');
  readonly mountHeightM: f64 = given('mountHeightM');
  readonly servoAmplitudeDeg: f64 = given('servoAmplitudeDeg');
  readonly servoPeriodS: f64 = given('servoPeriodS');
  readonly keyframeIntervalS: f64 = given('keyframeIntervalS');
  readonly keyframeDistanceM: f64 = given('keyframeDistanceM');
  readonly keyframeYawRad: f64 = radians(given('keyframeYawDeg'));
  readonly keyframeVoxelM: f64 = given('keyframeVoxelM');
}

export class DroneSpec {
  readonly isExplorer: bool = givenFlag('isExplorer');
  readonly start: Point = givenPoint('start');
  readonly startYawRad: f64 = given('startYawRad');
  readonly antennaOffsetM: f64 = given('antennaOffsetM');
  readonly flight: FlightSpec = givenPart<FlightSpec>('flight');
  readonly camera: CameraSpec = givenPart<CameraSpec>('camera');
  readonly lidar: LidarSpec | null = givenIfAny<LidarSpec>('lidar');

  get hasLidar(): bool {
    return this.lidar != null;
  }
}

export class StationSpec {
  readonly position: Point = givenPoint('position');
  readonly antennaOffsetM: f64 = given('antennaOffsetM');
}

export class FlightController {
  readonly gravityMps2: f64 = given('gravityMps2');
  readonly negligible: f64 = given('negligible');
  readonly positionSumLimit: f64 = given('positionSumLimit');
  readonly positionSumGains: Point = givenPoint('positionSumGains');
  readonly yawSumLimit: f64 = given('yawSumLimit');
  readonly yawSumGain: f64 = given('yawSumGain');
  readonly tiltGainPerS2: f64 = given('tiltGainPerS2');
  readonly tiltSumLimit: f64 = given('tiltSumLimit');
  readonly tiltSumGain: f64 = given('tiltSumGain');
}

export class HexarotorSpec {
  readonly massKg: f64 = given('massKg');
  readonly inertiaKgM2: Point = givenPoint('inertiaKgM2');
  readonly armM: f64 = given('armM');
  readonly centerOfMassHeightM: f64 = given('centerOfMassHeightM');
  readonly rotorHeightM: f64 = given('rotorHeightM');
  readonly yawTorqueM: f64 = given('yawTorqueM');
  readonly maxRotorRadPerS: f64 = given('maxRotorRadPerS');
  readonly rotorDrag: f64 = given('rotorDrag');
  readonly assumedMassKg: f64 = given('assumedMassKg');
  readonly assumedInertiaKgM2: Point = givenPoint('assumedInertiaKgM2');
  readonly assumedArmM: f64 = given('assumedArmM');
  readonly rateGainsPerS: Point = givenPoint('rateGainsPerS');
}

/** What every node is told of the mission. Nodes are numbered in fleet order, and the station comes last. */
export class Roster {
  readonly fleet: StaticArray<DroneSpec> = givenParts<DroneSpec>('fleet');
  readonly station: StationSpec = givenPart<StationSpec>('station');
  readonly boxes: StaticArray<OrientedBox> = givenParts<OrientedBox>('boxes');
  readonly budgetS: f64 = given('budgetS');
  readonly controller: FlightController = givenPart<FlightController>('controller');
}

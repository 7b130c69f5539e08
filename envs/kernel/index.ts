// The entry point of the simulator kernel, in AssemblyScript. Each layer keeps its own part in folders named `kernel`.
export * from '../../src/mission/kernel/exports';
export * from '../../onboard/map/kernel/exports';
export * from '../../onboard/team/kernel/exports';
export * from '../../onboard/control/kernel/exports';
export * from '../../onboard/autopilot/kernel/exports';
export * from '../../onboard/kernel/probes';
export * from '../node/kernel/agent';

import type { Address } from '../../../src/core/arena.js';
import type { Space } from '../../spaces/index.js';
import type { Drone, NodeSettings, ObservationBuilder } from '../contracts.js';
import type { ObserverSettings } from '../kernel-agent.js';

/** Its memory is where its values lie. */
export type KernelBuilder<Name extends string, Value> = ObservationBuilder<Name, Value, Address>;

/** A builder whose values are written by the observer of the same name, in `../kernel`. */
export function inKernel<Name extends string, Value>(
  builder: Pick<KernelBuilder<Name, Value>, 'name' | 'featureNames' | 'uses' | 'space'>,
  settingsOf: (drone: Drone) => ObserverSettings = () => ({}),
): KernelBuilder<Name, Value> {
  const spaces = new WeakMap<NodeSettings, Space>();
  const spaceOf = (settings: NodeSettings): Space => {
    if (!spaces.has(settings)) spaces.set(settings, builder.space(settings) as Space);
    return spaces.get(settings) as Space;
  };
  return {
    ...builder,
    inKernel: true,
    start: (drone) => drone.kernel.addObserver(builder.name, spaceOf(drone.settings), settingsOf(drone)),
    observe: (drone, block) => drone.kernel.copyOf(block, spaceOf(drone.settings)) as Value,
  };
}

/** For a table that photographers may be kept from. */
export const shownTo = ({ spec }: Drone, photographers: boolean): boolean => photographers || spec.role === 'explorer';

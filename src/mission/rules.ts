import { DEFAULT_RADIO, NO_DISTURBANCES } from '../protocol/defaults.js';
import type { Disturbances, Physics } from '../protocol/specs.js';
import type { Rules, Scene } from './scene.js';

export const DEFAULT_RULES: Rules = {
  crashRule: 'forfeit',
  trigger: 'auto',
  radio: DEFAULT_RADIO,
  startJitterM: 0.2,
  startYawJitterDeg: 10,
};

export const physicsOf = ({ rules }: Pick<Scene, 'rules'>): Physics => rules.physics ?? 'ideal';

export const disturbancesOf = ({ rules }: Pick<Scene, 'rules'>): Disturbances => ({
  ...NO_DISTURBANCES,
  ...withoutDefaults(rules).disturbances,
});

export const hasSensorNoise = (disturbances: Disturbances): boolean =>
  disturbances.positionNoiseM > 0 ||
  disturbances.velocityNoiseMps > 0 ||
  disturbances.attitudeNoiseDeg > 0 ||
  disturbances.lidarRangeNoiseM > 0;

/** Whether any disturbance is on. */
export function isDisturbed(disturbances: Disturbances): boolean {
  const { commandLatencyS, windSpeedMps, gustMps } = disturbances;
  return commandLatencyS > 0 || windSpeedMps > 0 || gustMps > 0 || hasSensorNoise(disturbances);
}

/** The same rules with no optional setting at its default, so that naming a default changes no scene's hash. */
export function withoutDefaults({ physics, disturbances = {}, ...required }: Rules): Rules {
  const changed = Object.entries(disturbances).filter(
    ([key, value]) => value !== undefined && value !== NO_DISTURBANCES[key as keyof Disturbances],
  );
  return {
    ...required,
    ...(physics !== undefined && physics !== 'ideal' && { physics }),
    ...(changed.length > 0 && { disturbances: Object.fromEntries(changed) }),
  };
}

/** Changes to rules. `radio` and `disturbances` are changed key by key. */
export type RuleChanges = Partial<Omit<Rules, 'radio'>> & { readonly radio?: Partial<Rules['radio']> };

export function changeRules(rules: Rules, changes: RuleChanges = {}): Rules {
  return withoutDefaults({
    ...rules,
    ...changes,
    radio: { ...rules.radio, ...changes.radio },
    disturbances: { ...rules.disturbances, ...changes.disturbances },
  });
}

import { DEFAULT_RADIO, NO_DISTURBANCES, OPEN_CHANNEL } from '../protocol/defaults.js';
import { CHANNELS, type Disturbances, type Physics } from '../protocol/specs.js';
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

/** `{ [name]: settings }` with those that differ from their defaults, or nothing if none does. */
function groupIfChanged(name: string, settings: object = {}, defaults: object): object {
  const changed = Object.entries(settings).filter(
    ([key, value]) => value !== undefined && value !== (defaults as Record<string, unknown>)[key],
  );
  return changed.length > 0 ? { [name]: Object.fromEntries(changed) } : {};
}

/** The same rules with no optional setting at its default, so that naming a default changes no scene's hash. */
export function withoutDefaults({ physics, disturbances, ...required }: Rules): Rules {
  const { messages, gossip, keyframes, ...link } = required.radio;
  const channels = Object.entries({ messages, gossip, keyframes });
  return {
    ...required,
    radio: Object.assign(link, ...channels.map(([name, channel]) => groupIfChanged(name, channel, OPEN_CHANNEL))),
    ...(physics !== undefined && physics !== 'ideal' && { physics }),
    ...groupIfChanged('disturbances', disturbances, NO_DISTURBANCES),
  };
}

/** Changes to rules. `radio`, its channels and `disturbances` are changed key by key. */
export type RuleChanges = Partial<Omit<Rules, 'radio'>> & { readonly radio?: Partial<Rules['radio']> };

export function changeRules(rules: Rules, changes: RuleChanges = {}): Rules {
  const channels = CHANNELS.map((name) => [name, { ...rules.radio[name], ...changes.radio?.[name] }]);
  return withoutDefaults({
    ...rules,
    ...changes,
    radio: { ...rules.radio, ...changes.radio, ...Object.fromEntries(channels) },
    disturbances: { ...rules.disturbances, ...changes.disturbances },
  });
}

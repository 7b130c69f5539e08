import { Relay } from '../../onboard/team/relay.js';
import type { Policy } from '../../src/protocol/policy.js';
import { resolveSettings } from '../shared/settings.js';
import { KiosDrone } from './drone.js';
import { DEFAULT_KIOS, type KiosSettings } from './settings.js';

/** The method of team KIOS CoE at CDC 2023, from section IV-A of the CARIC paper. */
export function kiosPolicy(settings: Partial<KiosSettings> = {}): Policy {
  const resolved = resolveSettings('kios', DEFAULT_KIOS, settings, { whole: ['horizon'], mayBeZero: ['boxMarginM'] });
  return {
    name: 'kios',
    drone: (briefing) => new KiosDrone(briefing, resolved),
    station: (briefing) => new Relay(briefing),
  };
}

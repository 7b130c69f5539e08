import { DEFAULT_RADIO } from '../protocol/defaults.js';
import type { Rules } from './scene.js';

export const DEFAULT_RULES: Rules = {
  crashRule: 'forfeit',
  trigger: 'auto',
  radio: DEFAULT_RADIO,
  startJitterM: 0.2,
  startYawJitterDeg: 10,
};

// A bit for each part that a command may have. This file is compiled as both languages.

export const HAS_FLIGHT = 1;
export const HAS_POSITION = 2;
export const HAS_VELOCITY = 4;
export const HAS_ACCELERATION = 8;
export const HAS_YAW = 16;
export const HAS_GIMBAL_ANGLES = 32;
export const HAS_GIMBAL_RATES = 64;
export const HAS_TRIGGER = 128;

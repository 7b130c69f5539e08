// The margins of a drone that starts in contact with something. This file is compiled as both languages.

/** How far beyond touching a sphere must get before the contact that it started in counts as over. */
export const RELEASE_MARGIN_M = 0.1;
/** Within a contact that it started in, a drone may close in to this share of the starting distance. */
export const START_CONTACT_SHARE = 0.5;

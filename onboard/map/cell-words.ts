// A cell of a crop, as one word whose four bytes are its channels. A state that counts for more is a higher number.
export const UNKNOWN = 0x00000001;
export const FREE = 0x00000100;
export const OCCUPIED = 0x00010000;
export const INSPECTED = 0x01010000;

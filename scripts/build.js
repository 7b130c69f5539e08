// Runs each step in scripts/build/, in the order of their names.
import { readdirSync } from 'node:fs';

const steps = new URL('./build/', import.meta.url);
for (const name of readdirSync(steps).sort()) await import(new URL(name, steps).href);

#!/usr/bin/env node
import { readdirSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { InputError } from '../src/core/errors.js';
import { PACKAGE_VERSION } from '../src/core/package.js';
import { exitSoon } from './exit.js';

const BAD_INPUT = 2;

const program = new Command('caric-gym')
  .description('Simulate, evaluate and learn cooperative aerial inspection')
  .version(PACKAGE_VERSION)
  .exitOverride();

// Each command's file loads what it needs only when it runs, so that start-up stays quick.
const commands = new URL('./commands/', import.meta.url);
for (const file of readdirSync(commands).sort()) {
  if (!file.endsWith('.js')) continue;
  const { register } = (await import(new URL(file, commands).href)) as { register(program: Command): void };
  register(program);
}

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

// Node would otherwise exit in silence.
function reportStall(): void {
  console.error(
    "error: Nothing is left to run, but the command has not finished. Does a policy's module await for ever?",
  );
  process.exitCode = 1;
}
process.once('beforeExit', reportStall);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : BAD_INPUT;
  } else if (error instanceof InputError) {
    console.error(`error: ${error.message}`);
    process.exitCode = BAD_INPUT;
  } else {
    throw error;
  }
}
process.off('beforeExit', reportStall);
exitSoon();

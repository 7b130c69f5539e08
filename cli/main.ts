#!/usr/bin/env node
import { fstatSync, readdirSync, writeFileSync } from 'node:fs';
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

// Node ignores a short write to a file behind standard output, so a nearly full disk would cut a result in silence.
if (fstatSync(process.stdout.fd).isFile()) {
  process.stdout._write = (chunk: Uint8Array, _encoding, done) => {
    try {
      writeFileSync(process.stdout.fd, chunk);
    } catch (error) {
      return done(error as Error);
    }
    done();
  };
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` may close the pipe early.
  if (error.code === 'EPIPE') process.exit();
  console.error(`error: Cannot write to standard output: ${error.message}`);
  process.exit(BAD_INPUT);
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

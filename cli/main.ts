#!/usr/bin/env node
import { fstatSync, readdirSync, writeFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { Command, CommanderError } from 'commander';
import { withoutCredentials } from '../src/core/credentials.js';
import { InputError } from '../src/core/errors.js';
import { PACKAGE_VERSION } from '../src/core/package.js';
import { exitSoon } from './exit.js';

const BAD_INPUT = 2;

/**
 * Prints an error with no password in it. A message may quote any argument, whole or cut at its commas, and only the
 * arguments tell where a password with a space in it ends.
 */
function printError(message: string): void {
  const secrets = process.argv.slice(2).flatMap((argument) => /rediss?:\/*(.+)@/is.exec(argument)?.[1] ?? []);
  const parts = secrets.flatMap((secret) => [secret, secret.split(',')[0]]).filter((part) => /:./.test(part));
  console.error(withoutCredentials(parts.reduce((text, part) => text.replaceAll(part, '***'), message)));
}

const program = new Command('caric-gym')
  .description('Simulate, evaluate and learn cooperative aerial inspection')
  .version(PACKAGE_VERSION)
  .configureOutput({
    // The value of a mistyped option is of no help, and may be a secret of any form.
    outputError: (message) => printError(message.trimEnd().replace(/^(error: unknown option '[^=']*)=.*'/s, "$1'")),
  })
  .exitOverride();

// Each command's file loads what it needs only when it runs, so that start-up stays quick.
const commands = new URL('./commands/', import.meta.url);
for (const file of readdirSync(commands).sort()) {
  if (!file.endsWith('.js')) continue;
  const { register } = (await import(new URL(file, commands).href)) as { register(program: Command): void };
  register(program);
}

// Node ignores a short write to a file behind standard output, so a nearly full disk would cut a result in silence.
// Without `bigint`, the result lands in a buffer that `realpathSync` reads: after a pipe's, it resolves no more symlinks.
if (fstatSync(process.stdout.fd, { bigint: true }).isFile()) {
  process.stdout._write = (chunk: Uint8Array, _encoding, done) => {
    try {
      writeFileSync(process.stdout.fd, chunk);
    } catch (error) {
      return done(error as Error);
    }
    done();
  };
}

// Once the terminal is closed nothing can be printed, but a command must live to save its work.
process.stderr.on('error', () => {});
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (process.stdout.isTTY) return;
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
    printError(`error: ${error.message}`);
    process.exitCode = BAD_INPUT;
  } else {
    printError(inspect(error));
    process.exitCode = 1;
  }
}
process.off('beforeExit', reportStall);
exitSoon();

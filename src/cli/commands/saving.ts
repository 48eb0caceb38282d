import { statSync } from 'node:fs';
import { constants } from 'node:os';
import { parse } from 'node:path';
import { MimeError, quote } from '../../mime/errors.js';
import { UsageError } from '../command.js';
import { convertMessage, type Message, messagesOf } from '../converting.js';
import { explain } from '../explain.js';
import { type Input, INPUT_FLAGS, INPUT_HELP, type InputFlags, openInput } from '../input.js';
import type { Host, Terminal } from '../terminal.js';

/** The flags of the commands that save files in a folder. */
export const SAVING_FLAGS = { ...INPUT_FLAGS, out: { type: 'string' } } as const;

export const SAVING_HELP = `  --out FOLDER         save in this folder, and take every argument for a FILE
${INPUT_HELP}
FOLDER is made if it is missing; the default is the current one. Nothing is overwritten.`;

/** Enough for the names of a mailbox's messages to sort in their order. */
const DIGITS = 6;

/** One input of a command that saves files. */
export interface Job {
  readonly input: Input;
  readonly folder: string;
  /** The input's name without its extension, for naming what is made of it. */
  readonly stem: string;
  /** The input's path, where there may be several to tell apart. */
  readonly label: string | undefined;
  /** Tells of a failure that does not end the command, but decides its exit code. */
  readonly fail: (problem: string) => void;
}

/** Gives each file of the command line to `save`, even after one has failed. Resolves to the exit code. */
export function saveEach(
  { values, positionals }: { values: InputFlags & { out?: string | undefined }; positionals: string[] },
  terminal: Terminal,
  save: (job: Job) => Promise<void>,
): Promise<number> {
  const { files, folder } = readPlaces(positionals, values.out);
  return untilInterrupted(terminal.host, async (signal) => {
    let exitCode = 0;
    for (const file of files) {
      const isFile = file !== undefined && file !== '-';
      const label = isFile && values.out !== undefined ? file : undefined;
      const fail = (problem: string): void => {
        const isNamed = label === undefined || problem.startsWith(`${label}: `);
        terminal.tell(`mimetree: ${isNamed ? '' : `${label}: `}${problem}`);
        exitCode = 1;
      };
      try {
        const input = await openInput(file, values, terminal, signal);
        await save({ input, folder, stem: isFile ? parse(file).name : 'message', label, fail });
      } catch (error) {
        if (signal.aborted || error instanceof UsageError) throw error;
        fail(explain(error));
      }
    }
    return exitCode;
  });
}

function readPlaces(
  args: string[],
  out: string | undefined,
): { files: (string | undefined)[]; folder: string } {
  if (out === '') throw new UsageError('--out needs the name of a folder.');
  if (out !== undefined) return { files: args.length > 0 ? args : [undefined], folder: out };
  const [file, folder = '.', extra] = args;
  if (extra !== undefined)
    throw new UsageError(`Unexpected argument ${quote(extra)}. For several files, use --out FOLDER.`);
  if (statSync(folder, { throwIfNoEntry: false })?.isFile())
    throw new Error(
      `${quote(folder)} already exists, and is no folder. For several files, use --out FOLDER.`,
    );
  return { files: [file], folder };
}

/** Gives each message of a mailbox to `save`, with a name and its index. One that is refused does not stop the others. */
export async function saveMessages(
  { input, stem, fail }: Job,
  save: (message: Message, name: string, index: number) => Promise<void>,
): Promise<void> {
  let number = 0;
  for await (const message of messagesOf(input)) {
    const name = `${stem}-${String(++number).padStart(DIGITS, '0')}`;
    try {
      await save(await convertMessage(message, input), name, number - 1);
    } catch (error) {
      if (!(error instanceof MimeError)) throw error;
      fail(`message ${number} was not saved in full: ${explain(error)}`);
    }
  }
}

/** Turns a signal into an abort, so that half a file is removed, and then into the shell's code for it. */
async function untilInterrupted(host: Host, work: (signal: AbortSignal) => Promise<number>): Promise<number> {
  const controller = new AbortController();
  const listeners = (['SIGHUP', 'SIGINT', 'SIGTERM'] as const).map(
    (name) => [name, () => controller.abort(128 + constants.signals[name])] as const,
  );
  for (const [name, listener] of listeners) host.once(name, listener);
  try {
    return await work(controller.signal);
  } catch (error) {
    if (controller.signal.aborted) return controller.signal.reason as number;
    throw error;
  } finally {
    for (const [name, listener] of listeners) host.off(name, listener);
  }
}

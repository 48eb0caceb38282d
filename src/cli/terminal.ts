import type { Readable, Writable } from 'node:stream';
import { ignore } from '../mime/bytes/chunk-reader.js';
import { printable } from '../mime/errors.js';
import { codeOf } from '../node/paths.js';

type Output = Writable & { isTTY?: boolean };

/** As much of `process` as the command uses. */
export interface Host {
  readonly stdin: Readable & { isTTY?: boolean };
  readonly stdout: Output;
  readonly stderr: Output;
  readonly env: Readonly<Record<string, string | undefined>>;
  once(signal: NodeJS.Signals, listener: () => void): unknown;
  off(signal: NodeJS.Signals, listener: () => void): unknown;
}

const STYLES = { bold: 1, dim: 2, yellow: 33, cyan: 36 };
const ERASE_LINE = '\r\x1b[K';
const MiB = 1024 * 1024;
/** Anything smaller is over before a figure could be read. */
const PROGRESS_FROM = 8 * MiB;

/** Like `printable`, but keeps lines and tabs. */
export function printableLines(text: string): string {
  return text.replaceAll('\r\n', '\n').replace(/[^\n\t]+/g, printable);
}

/** The command's output: results on stdout; complaints and progress on stderr. */
export class Terminal {
  readonly host: Host;
  #isClosed = false;
  #progress = '';

  constructor(host: Host) {
    this.host = host;
    // A write's callback hears of the error too.
    host.stdout.on('error', ignore);
    host.stderr.on('error', ignore);
  }

  /** Untrusted text, made printable, and coloured where a person is looking. */
  paint(style: keyof typeof STYLES, text: string): string {
    const coloured = this.#takesEscapes(this.host.stdout) && !this.host.env.NO_COLOR;
    return coloured ? `\x1b[${STYLES[style]}m${printable(text)}\x1b[0m` : printable(text);
  }

  /** Waits until the output is taken. Once the reader has closed the pipe, it is dropped. */
  async write(output: string | Uint8Array): Promise<void> {
    if (this.#isClosed) return;
    const { stdout } = this.host;
    if (stdout.isTTY) this.clearProgress();
    const error = await new Promise<Error | null | undefined>((resolve) => stdout.write(output, resolve));
    this.#isClosed = codeOf(error) === 'EPIPE' || codeOf(error) === 'ECONNRESET';
    if (error && !this.#isClosed) throw error;
  }

  /** Writes all of `outputs`, or stops taking them when the reader has closed the pipe. */
  async pour(outputs: AsyncIterable<string | Uint8Array> | Iterable<Uint8Array>): Promise<void> {
    for await (const output of outputs) {
      await this.write(output);
      if (this.#isClosed) return;
    }
  }

  /** One line on stderr. */
  tell(message: string): void {
    this.clearProgress();
    this.host.stderr.write(`${printable(message)}\n`);
  }

  showProgress(bytes: number, total: number | undefined): void {
    if ((total ?? bytes) < PROGRESS_FROM || !this.#takesEscapes(this.host.stderr)) return;
    const progress =
      total === undefined
        ? `${Math.floor(bytes / MiB)} MiB`
        : `${Math.min(100, Math.floor((100 * bytes) / total))}% of ${Math.round(total / MiB)} MiB`;
    if (progress !== this.#progress) this.host.stderr.write(ERASE_LINE + progress);
    this.#progress = progress;
  }

  clearProgress(): void {
    if (this.#progress !== '') this.host.stderr.write(ERASE_LINE);
    this.#progress = '';
  }

  #takesEscapes(output: Output): boolean {
    return output.isTTY === true && this.host.env.TERM !== 'dumb';
  }
}

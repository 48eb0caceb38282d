import { getSystemErrorMap } from 'node:util';

/** The library's advice is for programmers. This is what can be done at a shell instead. */
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/set allowTruncated/, 'use --allow-truncated'],
  [/give its contentType/, 'use --content-type'],
  [/Pass it to decompress, from \S+/, 'Decompress it first.'],
  [/ Raise the limit.*/, ''],
];

/** An error as one sentence for a person at a shell. */
export function explain(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { errno = 0, path, dest = path } = error as NodeJS.ErrnoException & { dest?: string };
  const reason = getSystemErrorMap().get(errno)?.[1];
  if (reason !== undefined) return dest === undefined ? reason : `${dest}: ${reason}`;
  return ADVICE.reduce((message, [advice, instead]) => message.replace(advice, instead), error.message);
}

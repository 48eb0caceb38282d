import { getSystemErrorMap } from 'node:util';

/** An error as one sentence for a person at a shell. */
export function explain(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { errno = 0, path, dest = path } = error as NodeJS.ErrnoException & { dest?: string };
  const reason = getSystemErrorMap().get(errno)?.[1];
  if (reason !== undefined) return dest === undefined ? reason : `${dest}: ${reason}`;
  return error.message.replace('set allowTruncated', 'use --allow-truncated');
}

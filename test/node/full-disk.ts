import { open } from 'node:fs/promises';
import { onTestFinished, vi } from 'vitest';

/** Makes appending to any file fail as on a full disk, after `writes` more have succeeded. */
export async function fillDiskAfter(writes) {
  const handle = await open(import.meta.filename);
  await handle.close();
  const prototype = Object.getPrototypeOf(handle);
  const { appendFile } = prototype;
  const spy = vi.spyOn(prototype, 'appendFile').mockImplementation(async function (this: unknown, chunk) {
    if (writes-- > 0) return appendFile.call(this, chunk);
    throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
  });
  onTestFinished(() => spy.mockRestore());
}

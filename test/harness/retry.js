import { setTimeout as sleep } from 'node:timers/promises';

/** Tries a download up to three times. A missing command is not tried again, and neither is any check. */
export async function retryDownload(download) {
  for (const pause of [10_000, 20_000]) {
    try {
      return await download();
    } catch (error) {
      if (error.code === 'ENOENT') throw error;
      await sleep(pause);
    }
  }
  return download();
}

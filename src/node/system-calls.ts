// The calls that every saved upload makes. Those of `node:fs/promises` set aside two arrays for each call, and
// either `writeFile` has layers of its own, which a small upload feels.
import * as fs from 'node:fs';
import { promisify } from 'node:util';

/** Node counts the bytes of one write in 32 bits. */
const LONGEST_WRITE = 2 ** 30;

export const chmod = /* @__PURE__ */ promisify(fs.chmod);
export const link = /* @__PURE__ */ promisify(fs.link);
export const stat = /* @__PURE__ */ promisify(fs.stat);
export const unlink = /* @__PURE__ */ promisify(fs.unlink);

/** Creates a file with these bytes, and fails if the name is taken. After any other failure, the file may remain. */
export function writeNew(path: string, bytes: Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    const finish = (error: Error | null): void => (error ? reject(error) : resolve());
    const writeFrom = (file: number, start: number): void =>
      fs.write(file, bytes, start, Math.min(bytes.length - start, LONGEST_WRITE), null, (error, written) => {
        // A disk that fills up takes a part with no error. Writing the rest brings that to light.
        if (!error && start + written < bytes.length) writeFrom(file, start + written);
        else fs.close(file, (closing) => finish(error ?? closing));
      });
    fs.open(path, 'wx', 0o666, (error, file) => (error ? reject(error) : writeFrom(file, 0)));
  });
}

/** What is at `path`, without following a symbolic link. Undefined if that cannot be seen. */
export function lookAt(path: string): Promise<fs.Stats | undefined> {
  return new Promise((resolve) => fs.lstat(path, (error, stats) => resolve(error ? undefined : stats)));
}

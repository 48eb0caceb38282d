// The calls that every saved upload makes. Those of `node:fs/promises` set aside two arrays for each call, and
// its `writeFile` makes a `FileHandle`, which together cost a small upload a tenth of its time.
import * as fs from 'node:fs';
import { promisify } from 'node:util';

export const chmod = /* @__PURE__ */ promisify(fs.chmod);
export const link = /* @__PURE__ */ promisify(fs.link);
export const stat = /* @__PURE__ */ promisify(fs.stat);
export const unlink = /* @__PURE__ */ promisify(fs.unlink);
export const writeFile = /* @__PURE__ */ promisify(fs.writeFile);

/** What is at `path`, without following a symbolic link. Undefined if that cannot be seen. */
export function lookAt(path: string): Promise<fs.Stats | undefined> {
  return new Promise((resolve) => fs.lstat(path, (error, stats) => resolve(error ? undefined : stats)));
}

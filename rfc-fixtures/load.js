import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Every input at any depth of `folder`, as `{ id, bytes, fixture }`. Throws for one without its JSON file. */
export function loadFixtures(folder = import.meta.dirname) {
  return readdirSync(folder, { recursive: true })
    .filter((file) => /\.(?:eml|body)$/.test(file))
    .sort()
    .map((file) => ({
      id: file.replaceAll('\\', '/'),
      bytes: new Uint8Array(readFileSync(join(folder, file))),
      fixture: JSON.parse(readFileSync(join(folder, file.replace(/\w+$/, 'json')), 'utf8')),
    }));
}

import { readFileSync } from 'node:fs';
import { part } from 'mimetree';

// Prints the first frame's function, and the line of the build that the frame points to.
try {
  part('x', { contentType: 'no type' });
} catch ({ stack }) {
  const [, name, url, line] = /at (\S+) \((file:.+):(\d+):\d+\)/.exec(stack);
  console.log(name, readFileSync(new URL(url), 'utf8').split('\n')[line - 1].trim());
}

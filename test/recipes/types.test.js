import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import { ROOT } from '../harness/processes.js';
import { compile, project } from './project.js';

it('API Gateway events, requests with a rawBody and axios responses are sources, with no cast', async () => {
  copyFileSync(join(import.meta.dirname, 'sources.ts'), join(project, 'sources.ts'));
  await compile('--noEmit', '--exactOptionalPropertyTypes', 'sources.ts');
});

for (const lib of ['es2022', 'es2022,dom']) {
  it(`schemas, Express and undici fit with no cast, with the lib ${lib}`, async () => {
    copyFileSync(join(import.meta.dirname, 'neighbours.ts'), join(project, 'neighbours.ts'));
    await compile('--noEmit', '--lib', lib, 'neighbours.ts');
  });
}

it("compiles the README's Express route", async () => {
  const [, route] = /^```typescript\n(.*?)^```/ms.exec(readFileSync(join(ROOT, 'README.md'), 'utf8'));
  writeFileSync(join(project, 'readme.ts'), route);
  await compile('--noEmit', 'readme.ts');
});

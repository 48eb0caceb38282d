import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`),
].filter((page) => page.endsWith('.md'));

const read = (page) => readFileSync(resolve(ROOT, page), 'utf8');
const blocksOf = (page) => Array.from(read(page).matchAll(/^```ts\n(.*?)^```/gms), ([, code]) => code);
const node = (...args) => execFileSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' });

/** The compiler's complaints about modules that exist only in `sources`, against the built package. */
function typeErrors(sources) {
  const options = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    types: ['node'],
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.NodeNext,
  };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (file) => sources.get(resolve(file)) ?? readFile(file);
  const program = ts.createProgram([...sources.keys()], options, host);
  return ts.getPreEmitDiagnostics(program).map((diagnostic) => ts.formatDiagnostic(diagnostic, host));
}

describe('the manual', () => {
  it('has only code that compiles', () => {
    const sources = PAGES.flatMap((page) =>
      blocksOf(page).map((code, index) => [join(ROOT, `${page}.${index + 1}.ts`), `${code}\nexport {};`]),
    );
    expect(sources.length).toBeGreaterThan(10);
    expect(typeErrors(new Map(sources))).toEqual([]);
  }, 300_000);

  it.each(blocksOf('README.md'))('prints what the README says in its example %#', (code) => {
    const { outputText } = ts.transpileModule(code, {
      compilerOptions: { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 },
    });
    const promised = Array.from(code.matchAll(/^\/\/ → (.*)$/gm), ([, line]) => line);
    expect(node('--input-type=module', '--eval', outputText).trimEnd().split('\n')).toEqual(promised);
  });

  it('runs the three uses of npm start', () => {
    const output = node('examples/three-uses.js');
    for (const text of [
      'items.csv',
      'Grüße und 问候',
      '问候.txt: 你好，世界',
      'filename="销售图表.svg"',
      'filename="Größenübersicht.csv"',
    ]) {
      expect(output).toContain(text);
    }
  });

  it.each(PAGES)('links from %s only to what exists', (page) => {
    const anchorsOf = (file) =>
      Array.from(read(file).matchAll(/^#+ (.*)$/gm), ([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    const broken = Array.from(read(page).matchAll(/\]\((?!https?:)([^)\s#]*)(?:#([^)\s]*))?\)/g)).filter(
      ([, path, anchor]) => {
        const file = resolve(ROOT, path ? join(dirname(page), path) : page);
        return !existsSync(file) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
      },
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  it.each(['index', 'node/index', 'http/index', 'mail/index'])(
    'names every export of %s in the API reference',
    async (entry) => {
      const names = Object.keys(await import(join(ROOT, `src/${entry}.ts`)));
      expect(names.filter((name) => !read('docs/api.md').includes(`\`${name}\``))).toEqual([]);
    },
  );
});

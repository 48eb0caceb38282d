import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'node:test';
import ts from 'typescript';
import { ROOT } from '../harness/processes.js';

const SNAPSHOT = join(import.meta.dirname, 'api.txt');

/** Each entry point's exports, then every declaration by name, so that neither comments nor chunking count. */
function describeApi() {
  const { name, exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const entries = Object.entries(exports)
    .filter(([, conditions]) => conditions.import)
    .map(([path, conditions]) => [name + path.slice(1), join(ROOT, conditions.import.types)]);
  const program = ts.createProgram(
    entries.map(([, file]) => file),
    { module: ts.ModuleKind.NodeNext },
  );
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true });

  const lists = entries.map(([entry, file]) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
    return [`${entry} exports`, ...symbols.map((symbol) => symbol.name).sort()].join('\n    ');
  });
  const nameOf = (node) => (node.name ?? node.declarationList.declarations[0].name).text;
  const declarations = program
    .getSourceFiles()
    .filter((file) => file.fileName.startsWith(join(ROOT, 'dist')))
    .flatMap((file) => file.statements.map((node) => ({ node, file })))
    .filter(({ node }) => !ts.isImportDeclaration(node) && !ts.isExportDeclaration(node))
    .sort((a, b) => nameOf(a.node).localeCompare(nameOf(b.node), 'en'))
    .map(({ node, file }) => printer.printNode(ts.EmitHint.Unspecified, node, file));
  return `${[...lists, ...declarations].join('\n\n')}\n`;
}

it('has the declarations in api.txt (to accept a change: npm run test:package -- api --update)', () => {
  const api = describeApi();
  if (process.env.UPDATE_SNAPSHOTS) writeFileSync(SNAPSHOT, api);
  assert.equal(api, readFileSync(SNAPSHOT, 'utf8'));
});

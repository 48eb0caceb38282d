// Writes the values of top-level constants that are whole numbers where they are used. Bundled, a constant is a
// `var` or an import, which the engine loads and checks again at every turn of a loop over bytes.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { transform } from 'esbuild';

const DECLARATION = /^(?:export )?const ([A-Z][A-Z_\d]*) = ([^;\n]+);$/gm;
const IMPORT = /^import \{([^}]*)\} from '(\.[^']*)\.js';$/gm;
const ARITHMETIC = /^(?:0x[\da-f]+|[\d_ +*()-])+$/;

/** The file's source without its numeric constants and its imports of such, and the values of them all. */
function split(path, known) {
  if (known.has(path)) return known.get(path);
  const values = {};
  const code = readFileSync(path, 'utf8')
    .replace(IMPORT, (_line, list, from) => {
      const theirs = split(resolve(path, '..', `${from}.ts`), known).values;
      const names = list.split(',').map((name) => name.trim());
      for (const name of names) if (Object.hasOwn(theirs, name)) values[name] = theirs[name];
      return `import { ${names.filter((name) => !Object.hasOwn(theirs, name))} } from '${from}.js';`;
    })
    .replace(DECLARATION, (line, name, expression) => {
      const sum = expression.replace(/\b[A-Z]\w*/g, (other) => `(${values[other]})`);
      if (!ARITHMETIC.test(sum)) return line;
      values[name] = String(new Function(`return ${sum}`)());
      return '';
    });
  return known.set(path, { code, values }).get(path);
}

export const inlineConstants = {
  name: 'inline-constants',
  setup(build) {
    const known = new Map();
    const tsconfigRaw = readFileSync('tsconfig.json', 'utf8');
    build.onLoad({ filter: /\.ts$/ }, async ({ path, suffix }) => {
      const { code, values } = split(path, known);
      // `define` replaces only the names that nothing in the file declares.
      const compiled = await transform(code, { loader: 'ts', define: values, tsconfigRaw, sourcefile: path });
      return { contents: compiled.code, pluginData: suffix };
    });
  },
};

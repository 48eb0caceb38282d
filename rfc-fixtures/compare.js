// Compares a parsed tree with a fixture's. Plain JavaScript with no imports, so that a browser can run it too.

/** Checked on every node: where a fixture leaves one out, the entity must not have it either. */
const ALWAYS_CHECKED = { disposition: undefined, name: undefined, filename: undefined, contentId: undefined };

/** How each key of an expected node is read from a part. Any other key is a property of that name. */
const READERS = {
  parameters: (part) => Object.fromEntries(part.parameters),
  headers: (part, expected) =>
    Object.fromEntries(Object.keys(expected).map((name) => [name, part.headers.getDecoded(name)])),
  text: (part) => part.text(),
  hex: async (part) => Array.from(await part.bytes(), (byte) => byte.toString(16).padStart(2, '0')).join(''),
};

function difference(where, actual, expected) {
  const [got, wanted] = [JSON.stringify(actual), JSON.stringify(expected)];
  return got === wanted ? [] : [`${where}: expected ${wanted}, got ${got}`];
}

async function comparePart(part, node, path) {
  const found = [];
  for (const [key, expected] of Object.entries({ ...ALWAYS_CHECKED, ...node })) {
    if (key === 'children') continue;
    const actual = key in READERS ? await READERS[key](part, expected) : part[key];
    found.push(...difference(`[${path}] ${key}`, actual, expected));
  }
  return found;
}

function* walk(node, path = []) {
  yield { node, path };
  for (const [index, child] of (node.children ?? []).entries()) yield* walk(child, [...path, index]);
}

/** One sentence for each way in which what `parse` gave differs from `fixture`; none if they agree. */
export async function compareTree(root, fixture) {
  const visits = [...root.walk()];
  const expected = [...walk(fixture.tree)];
  const paths = (list) => list.map(({ path }) => path);
  const found = difference('paths', paths(visits), paths(expected));
  if (found.length > 0) return found;
  for (const [index, { node, path }] of expected.entries()) {
    found.push(...(await comparePart(visits[index].entity, node, path)));
  }
  const codes = root.defects.map(({ code }) => code);
  return [...found, ...difference('defects', codes, fixture.defects ?? [])];
}

/** The same for the leaves that `streamParts` gives. */
export async function compareStream(parts, fixture) {
  const leaves = [...walk(fixture.tree)].filter(({ node }) => !node.children);
  const found = [];
  const paths = [];
  for await (const part of parts) {
    const leaf = leaves[paths.length];
    paths.push(part.path);
    if (leaf) found.push(...(await comparePart(part, leaf.node, leaf.path)));
  }
  const expectedPaths = leaves.map(({ path }) => path);
  return [...difference('leaves', paths, expectedPaths), ...found];
}

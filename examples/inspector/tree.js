import { element } from './dom.js';
import { count, formatSize, visible } from './format.js';

/** From the index of the chosen part to that of the part which a key chooses. */
const MOVES = {
  ArrowDown: (at) => at + 1,
  ArrowUp: (at) => at - 1,
  ArrowLeft: (at, parts) => parts.indexOf(parts[at].parent),
  ArrowRight: (at, parts) => (parts[at].entity.children.length > 0 ? at + 1 : at),
  Home: () => 0,
  End: (at, parts) => parts.length - 1,
};

/** Fills `tree` with a row for each part, and chooses the part with this number, or else the root. It is one tab stop. */
export function showTree(tree, parts, number, onChoose) {
  const rows = parts.map(rowOf);
  const hadFocus = tree.contains(document.activeElement);
  let chosen = Math.max(
    0,
    parts.findIndex((part) => part.number === number),
  );

  function choose(index, takesFocus) {
    Object.assign(rows[chosen], { tabIndex: -1, ariaSelected: 'false' });
    Object.assign(rows[index], { tabIndex: 0, ariaSelected: 'true' });
    chosen = index;
    if (takesFocus) rows[index].focus();
    onChoose(parts[index]);
  }

  rows.forEach((row, index) => (row.onclick = () => choose(index, true)));
  tree.onkeydown = (event) => {
    if (!MOVES[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const next = MOVES[event.key](chosen, parts);
    if (rows[next] && next !== chosen) choose(next, true);
  };
  tree.replaceChildren(...rows);
  choose(chosen, hadFocus);
}

function rowOf({ entity, path, number, size, defects, isCutOff }) {
  const label = entity.filename || entity.name;
  const own = defects.filter((defect) => defect.path.length === path.length);
  const row = element(
    'button',
    {
      className: entity.kind,
      role: 'treeitem',
      ariaLevel: path.length + 1,
      ariaSelected: 'false',
      tabIndex: -1,
    },
    element('small', { className: 'number' }, number),
    element(
      'span',
      { className: 'type' },
      visible(entity.mediaType),
      label && element('b', {}, visible(label)),
    ),
    isCutOff && element('mark', {}, 'may be cut off'),
    own.length > 0 && element('mark', {}, count(own.length, 'defect')),
    size !== undefined && element('small', {}, formatSize(size)),
  );
  row.style.setProperty('--depth', path.length);
  return row;
}

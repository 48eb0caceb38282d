// Writes the small Outlook files that the tests, the fuzzer and the benchmark read. It follows the specifications,
// and shares no code with the readers.

const END = 0xfffffffe;
const FREE = 0xffffffff;

export const bytesOf = (value) =>
  typeof value === 'string' ? Buffer.from(value, 'latin1') : Buffer.from(value);
export const join = (...pieces) => Buffer.concat(pieces.flat(Infinity).map(bytesOf));
export const u16 = (...numbers) => Buffer.from(Uint16Array.from(numbers).buffer);
export const u32 = (...numbers) => Buffer.from(Uint32Array.from(numbers).buffer);
const padded = (bytes, unit, fill = 0) =>
  join(bytes, Buffer.alloc((unit - (bytes.length % unit)) % unit, fill));
const utf16 = (text) => Buffer.from(text, 'utf16le');
const hex = (number, digits) => number.toString(16).toUpperCase().padStart(digits, '0');

/** Stores streams in sectors of `size`. With `backwards`, no chain is one run. */
function sectorStore(size, backwards) {
  const [sectors, table] = [[], []];
  const add = (bytes) => {
    const whole = padded(bytes, size);
    const [first, count] = [sectors.length, whole.length / size];
    const place = (index) => (index === count ? END : first + (backwards ? count - 1 - index : index));
    for (let index = 0; index < count; index++) {
      sectors[place(index)] = whole.subarray(index * size, (index + 1) * size);
      table[place(index)] = place(index + 1);
    }
    return place(0);
  };
  return { sectors, table, add };
}

/** MS-CFB. In `tree`, a Buffer is a stream and an object is a storage. */
export function compoundFile(tree, { sectorSize = 512, backwards = false } = {}) {
  const [large, small] = [sectorStore(sectorSize, backwards), sectorStore(64, backwards)];
  const entries = [{ name: 'Root Entry', type: 5, content: tree }];
  for (const entry of entries) {
    if (entry.type === 2) {
      Object.assign(entry, {
        size: entry.content.length,
        start: (entry.content.length < 4096 ? small : large).add(entry.content),
      });
      continue;
    }
    Object.entries(entry.content).forEach(([name, content], index) => {
      if (index === 0) entry.child = entries.length;
      else entries.at(-1).right = entries.length;
      entries.push({ name, content, type: content instanceof Uint8Array ? 2 : 1 });
    });
  }
  Object.assign(entries[0], {
    start: large.add(Buffer.concat(small.sectors)),
    size: 64 * small.sectors.length,
  });
  const miniTable = padded(Buffer.from(Uint32Array.from(small.table).buffer), sectorSize, 0xff);
  const miniStart = large.add(miniTable);
  const directory = large.add(
    join(
      entries.map(({ name, type, right = FREE, child = FREE, start = 0, size = 0 }) => [
        padded(utf16(`${name}\0`), 64),
        u16(2 * name.length + 2, type | 0x100),
        u32(FREE, right, child),
        Buffer.alloc(36),
        u32(start, size, 0),
      ]),
    ),
  );

  const perSector = sectorSize / 4;
  const tableCount = Math.ceil(large.table.length / (perSector - 2));
  const difatCount = Math.max(0, Math.ceil((tableCount - 109) / (perSector - 1)));
  const listed = Array.from({ length: tableCount }, (_none, index) => large.table.length + index);
  const firstDifat = large.table.length + tableCount;
  const table = [
    ...large.table,
    ...Array(tableCount).fill(0xfffffffd),
    ...Array(difatCount).fill(0xfffffffc),
  ];
  const list = (count) =>
    join(u32(...listed.splice(0, count)), Buffer.alloc(4 * count, 0xff)).subarray(0, 4 * count);
  const header = join(
    '\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1',
    Buffer.alloc(16),
    u16(0x3e, sectorSize === 512 ? 3 : 4, 0xfffe, Math.log2(sectorSize), 6, 0, 0, 0),
    u32(
      0,
      tableCount,
      directory,
      0,
      4096,
      miniStart,
      miniTable.length / sectorSize,
      difatCount ? firstDifat : END,
      difatCount,
    ),
    list(109),
  );
  const difat = Array.from({ length: difatCount }, (_none, index) => [
    list(perSector - 1),
    u32(index + 1 < difatCount ? firstDifat + index + 1 : END),
  ]);
  const tableBytes = Buffer.alloc(tableCount * sectorSize, 0xff);
  table.forEach((next, sector) => tableBytes.writeUInt32LE(next, 4 * sector));
  return join(padded(header, sectorSize), Buffer.concat(large.sectors), tableBytes, difat);
}

/** An 8-bit string, given as one byte in each character. */
export const ansi = (binary) => ({ ansi: binary });

/** A value's MAPI type, and its bytes: Unicode for a string, binary for a Buffer, and several for a list. */
function typed(value) {
  if (Array.isArray(value)) return [0x1000 | typed(value[0])[0], value.map((item) => typed(item)[1][0])];
  if (typeof value === 'string') return [0x1f, [utf16(`${value}\0`)]];
  if (typeof value === 'number') return [0x03, [u32(value)]];
  if (typeof value === 'boolean') return [0x0b, [u32(Number(value))]];
  if (value instanceof Date)
    return [
      0x40,
      [Buffer.from(BigUint64Array.of((BigInt(value.getTime()) + 11644473600000n) * 10000n).buffer)],
    ];
  if (value.object) return [0x0d, [value.object]];
  return value.ansi === undefined ? [0x102, [value]] : [0x1e, [join(value.ansi, '\0')]];
}

const isFixed = (type) => [0x03, 0x0b, 0x40].includes(type & 0xfff);
const guid = (first) => join(u32(first, 0), '\xc0\0\0\0\0\0\0\x46');

/** Properties as [id, value] pairs. `named` lists [first field of the set's GUID, number or name, value]. */
const pairs = (properties, named = []) => [
  ...Object.entries(properties).map(([id, value]) => [Number(id), value]),
  ...named.map(([, , value], index) => [0x8000 + index, value]),
];

function propertyStorage(list, headerBytes) {
  const storage = {};
  const entries = list.map(([id, value]) => {
    const [type, values] = typed(value);
    const name = `__substg1.0_${hex(id, 4)}${hex(type, 4)}`;
    if (type & 0x1000) values.forEach((bytes, index) => (storage[`${name}-${hex(index, 8)}`] = bytes));
    if (!isFixed(type))
      storage[name] = type & 0x1000 ? u32(...values.map(({ length }) => length)) : values[0];
    return [u16(type, id), u32(6), padded(isFixed(type) ? values[0] : u32(values[0].length), 8)];
  });
  return { ...storage, '__properties_version1.0': join(Buffer.alloc(headerBytes), entries) };
}

/** MS-OXMSG, as a tree for `compoundFile`. An attachment may have a `message` or the `storage` of an OLE object. */
export function msgTree(
  { properties = {}, named = [], recipients = [], attachments = [] },
  isEmbedded = false,
) {
  const tree = propertyStorage(pairs(properties, named), isEmbedded ? 24 : 32);
  recipients.forEach(
    (row, index) => (tree[`__recip_version1.0_#${hex(index, 8)}`] = propertyStorage(pairs(row), 8)),
  );
  attachments.forEach(({ message, storage, ...row }, index) => {
    const object = message ? msgTree(message, true) : storage;
    tree[`__attach_version1.0_#${hex(index, 8)}`] = {
      ...propertyStorage(pairs({ 0x3705: message ? 5 : storage ? 6 : 1, ...row }), 8),
      ...(object && { '__substg1.0_3701000D': object }),
    };
  });
  if (isEmbedded) return tree;
  let strings = Buffer.alloc(0);
  const names = named.map(([set, key], index) => {
    const isString = typeof key === 'string';
    const entry = [
      u32(isString ? strings.length : key),
      u16(((set === 0x20329 ? 2 : 3 + index) << 1) | isString, index),
    ];
    if (isString) strings = join(strings, u32(2 * key.length), padded(utf16(key), 4));
    return entry;
  });
  tree['__nameid_version1.0'] = {
    '__substg1.0_00020102': join(named.map(([set]) => guid(set))),
    '__substg1.0_00030102': join(names),
    '__substg1.0_00040102': strings,
  };
  return tree;
}

export const msg = (message, layout) => compoundFile(msgTree(message), layout);

/** MS-OXTNEF §2.1.3.1. `id` has the attribute's type in its upper half. */
export function attribute(level, id, ...pieces) {
  const data = join(pieces);
  return join([Buffer.of(level), u32(id, data.length), data, u16(data.reduce((sum, byte) => sum + byte, 0))]);
}

export const tnefOf = (...attributes) =>
  join(u32(0x223e9f78), u16(1), attribute(1, 0x89006, u32(0x10000)), attributes);

function propertyList(properties, named = []) {
  const list = pairs(properties, named).map(([id, value]) => {
    const [type, values] = typed(value);
    const [set, key] = named[id - 0x8000] ?? [];
    const name =
      typeof key === 'string' ? [u32(1, 2 * key.length + 2), padded(utf16(`${key}\0`), 4)] : u32(0, key);
    const counted = values.map((bytes) => (isFixed(type) ? bytes : [u32(bytes.length), padded(bytes, 4)]));
    return [
      u16(type, id),
      set ? [guid(set), name] : [],
      isFixed(type) && !(type & 0x1000) ? [] : u32(values.length),
      counted,
    ];
  });
  return [u32(list.length), list];
}

export const RENDERING = attribute(2, 0x69002, u16(1), u32(FREE), u16(0, 0), u32(0));

/** A winmail.dat with the same content as `msg` would give it. */
export function tnef({ properties = {}, named = [], recipients = [], attachments = [], codePage }) {
  return tnefOf(
    codePage ? attribute(1, 0x69007, u32(codePage, 0)) : [],
    recipients.length > 0
      ? attribute(
          1,
          0x69004,
          u32(recipients.length),
          recipients.map((row) => propertyList(row)),
        )
      : [],
    attribute(1, 0x69003, propertyList(properties, named)),
    attachments.map(({ message, 0x3701: data, ...row }) => [
      RENDERING,
      data ? attribute(2, 0x6800f, data) : [],
      attribute(
        2,
        0x69005,
        propertyList({ ...row, ...(message && { 0x3701: { object: join(guid(0x20307), tnef(message)) } }) }),
      ),
    ]),
  );
}

/** MS-OXRTFCP. It refers only to what it has written itself, and not to the preset dictionary. */
export function compressRtf(rtf) {
  const text = bytesOf(rtf).toString('latin1');
  const reference = (position, length) =>
    Buffer.from(u16((((207 + position) % 4096) << 4) | (length - 2))).reverse();
  const [tokens, latest] = [[], new Map()];
  for (let at = 0; at < text.length;) {
    const from = latest.get(text.slice(at, at + 3)) ?? -Infinity;
    let length = 0;
    while (
      at - from < 4000 &&
      length < 17 &&
      at + length < text.length &&
      text[from + length] === text[at + length]
    )
      length++;
    latest.set(text.slice(at, at + 3), at);
    tokens.push(length > 2 ? reference(from, length) : bytesOf(text[at]));
    at += length > 2 ? length : 1;
  }
  tokens.push(reference(text.length, 2));
  const runs = [];
  for (let at = 0; at < tokens.length; at += 8) {
    const run = tokens.slice(at, at + 8);
    runs.push(
      Buffer.of(run.reduce((control, { length }, bit) => control | ((length - 1) << bit), 0)),
      ...run,
    );
  }
  const data = Buffer.concat(runs);
  let crc = 0;
  for (const byte of data) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xedb88320 : crc >>> 1;
  }
  return join(u32(data.length + 12, text.length), 'LZFu', u32(crc), data);
}

/** The value of PidTagRtfCompressed in its other form, which is not compressed. */
export function storedRtf(...pieces) {
  const rtf = join(pieces);
  return join(u32(rtf.length + 12, rtf.length), 'MELA', u32(0), rtf);
}

/** A message with one of everything that the two formats share. */
export const SAMPLE = {
  properties: {
    0x001a: 'IPM.Note',
    0x0037: 'Grüße 报告',
    0x0039: new Date('2024-03-05T09:30:00Z'),
    0x0c1a: 'Ann "A" Öst',
    0x0c1e: 'SMTP',
    0x0c1f: 'ann@example.com',
    0x1035: '<one@example.com>',
    0x1042: 'zero@example.com',
    0x1000: 'Hello\r\nBob',
    0x1009: compressRtf(
      String.raw`{\rtf1\ansi\ansicpg1252\fromhtml1{\fonttbl{\f0\fcharset204 A;}}{\*\htmltag64 <p>}\htmlrtf x\htmlrtf0 {\f0 \'e4\'e0}{\*\htmltag84 <img src="cid:logo">}}`,
    ),
  },
  named: [[0x20329, 'Keywords', ['red', 'grün']]],
  recipients: [
    { 0x0c15: 1, 0x3001: 'Bob', 0x3002: 'EX', 0x3003: '/o=Org/cn=bob', 0x39fe: 'bob@example.com' },
    { 0x0c15: 0x10000002, 0x3002: 'SMTP', 0x3003: 'cy@example.com' },
  ],
  attachments: [
    { 0x3704: 'LOGO.PNG', 0x3707: 'logo.png', 0x3712: 'logo', 0x3701: bytesOf('\x89PNG\0') },
    { 0x3707: 'a long näme.bin', 0x370e: 'application/x-report', 0x3701: Buffer.alloc(4200, 'report') },
    {
      0x3001: 'Inner',
      message: { properties: { 0x0037: ansi('Inner \xe4\xe0'), 0x3ffd: 1251, 0x1013: bytesOf('<b>in</b>') } },
    },
  ],
};

// Small DICOM files (PS3.10), in the transfer syntax Explicit VR Little Endian.
const EXPLICIT_LITTLE_ENDIAN = '1.2.840.10008.1.2.1';
const SECONDARY_CAPTURE = '1.2.840.10008.5.1.4.1.1.7';

function unsigned(value, size) {
  const bytes = Buffer.alloc(size);
  bytes.writeUIntLE(value, 0, size);
  return bytes;
}

/** A value has an even length. The representation OB has two reserved bytes and a wider length. */
function element(group, number, representation, value) {
  const bytes = Buffer.from(value);
  const padded = Buffer.concat([bytes, Buffer.alloc(bytes.length % 2, representation === 'UI' ? 0 : ' ')]);
  const length =
    representation === 'OB' ? [unsigned(0, 2), unsigned(padded.length, 4)] : [unsigned(padded.length, 2)];
  return Buffer.concat([
    unsigned(group, 2),
    unsigned(number, 2),
    Buffer.from(representation),
    ...length,
    padded,
  ]);
}

/** A grey picture of 16 by 16 pixels, which has every byte value. `study` and `instance` are UIDs. */
export function dicomFile(study, instance) {
  const meta = Buffer.concat([
    element(0x0002, 0x0001, 'OB', [0, 1]),
    element(0x0002, 0x0002, 'UI', SECONDARY_CAPTURE),
    element(0x0002, 0x0003, 'UI', instance),
    element(0x0002, 0x0010, 'UI', EXPLICIT_LITTLE_ENDIAN),
    element(0x0002, 0x0012, 'UI', '2.25.1'),
  ]);
  return Buffer.concat([
    Buffer.alloc(128),
    Buffer.from('DICM'),
    element(0x0002, 0x0000, 'UL', unsigned(meta.length, 4)),
    meta,
    element(0x0008, 0x0016, 'UI', SECONDARY_CAPTURE),
    element(0x0008, 0x0018, 'UI', instance),
    element(0x0010, 0x0020, 'LO', 'TEST'),
    element(0x0020, 0x000d, 'UI', study),
    element(0x0020, 0x000e, 'UI', `${study}.1`),
    element(0x0028, 0x0002, 'US', unsigned(1, 2)),
    element(0x0028, 0x0004, 'CS', 'MONOCHROME2'),
    element(0x0028, 0x0010, 'US', unsigned(16, 2)),
    element(0x0028, 0x0011, 'US', unsigned(16, 2)),
    element(0x0028, 0x0100, 'US', unsigned(8, 2)),
    element(
      0x7fe0,
      0x0010,
      'OB',
      Uint8Array.from({ length: 256 }, (_, byte) => byte),
    ),
  ]);
}

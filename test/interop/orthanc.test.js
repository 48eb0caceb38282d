// DICOMweb: instances are stored with STOW-RS, and fetched back with WADO-RS.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, it } from 'node:test';
import { part, related, serializeBody, streamParts } from '../../dist/index.js';
import { keepToLoopback } from '../harness/loopback-only.js';
import { temporaryFolder } from '../harness/processes.js';
import { startServer } from '../harness/servers.js';
import { dicomFile } from './dicom.js';

// Orthanc 1.10 listens on every address, and has no setting against it.
keepToLoopback();

const NAMES = ['scan.dcm', 'Schädel März.dcm', '胸部扫描.dcm', 'снимок 🩻.dcm'];

let orthanc;

before(async () => {
  const cwd = temporaryFolder();
  const argsFor = (port) => {
    const settings = {
      HttpPort: port,
      RemoteAccessAllowed: false,
      DicomServerEnabled: false,
      Plugins: ['/usr/share/orthanc/plugins/libOrthancDicomWeb.so'],
    };
    writeFileSync(join(cwd, 'orthanc.json'), JSON.stringify(settings));
    return ['orthanc.json'];
  };
  orthanc = await startServer('Orthanc', argsFor, {
    cwd,
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
    killSignal: 'SIGKILL',
  });
});
after(() => orthanc?.close());

let studies = 0;

/** A new study, with one file for each of the names. */
function newStudy() {
  const uid = `2.25.${++studies}`;
  const toFile = (name, index) =>
    new File([dicomFile(uid, `${uid}.1.${index + 1}`)], name, { type: 'application/dicom' });
  return { uid, files: NAMES.map(toFile) };
}

async function store(body, options) {
  const response = await fetch(
    `${orthanc.url}dicom-web/studies`,
    serializeBody(body, options).toRequestInit(),
  );
  assert.equal(response.status, 200, await response.text());
}

const bodyOf = ([first, ...others]) =>
  related(
    part(first),
    others.map((file) => part(file)),
  );

const fetchStudy = (uid) =>
  fetch(`${orthanc.url}dicom-web/studies/${uid}`, {
    headers: { accept: 'multipart/related; type="application/dicom"' },
  });

/** The names of the study's files that Orthanc gives back byte for byte. */
async function namesKept({ uid, files }) {
  const instances = [];
  for await (const instance of streamParts(await fetchStudy(uid), { strict: true })) {
    assert.equal(instance.mediaType, 'application/dicom');
    instances.push(Buffer.from(await instance.bytes()));
  }
  const names = [];
  for (const file of files) {
    const bytes = Buffer.from(await file.arrayBuffer());
    if (instances.some((instance) => instance.equals(bytes))) names.push(file.name);
  }
  assert.equal(instances.length, names.length);
  return names;
}

for (const filenameEncoding of [undefined, 'utf8', 'utf8+rfc2231', 'rfc2231', 'rfc2047']) {
  it(`Orthanc stores every instance, with filenames in ${filenameEncoding ?? 'the default spelling'}`, async () => {
    const study = newStudy();
    await store(bodyOf(study.files), { filenameEncoding });
    assert.deepEqual(await namesKept(study), NAMES);
  });
}

it("Orthanc answers 200 to 'both', but drops each instance whose name is not ASCII", async () => {
  const study = newStudy();
  await store(bodyOf(study.files), { filenameEncoding: 'both' });
  assert.deepEqual(await namesKept(study), ['scan.dcm']);
});

it('Orthanc stores instances that are opened one by one, and sent in chunks', async () => {
  const study = newStudy();
  const [first, ...others] = study.files;
  async function* resources() {
    for (const file of others) yield part(file.stream(), { contentType: file.type, filename: file.name });
  }
  await store(related(part(first), resources()));
  assert.deepEqual(await namesKept(study), NAMES);
});

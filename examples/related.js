// Four kinds of multipart/related, each written and then read as its receiver would.
import {
  parse,
  part,
  related,
  relatedRoot,
  resolveReference,
  serializeBody,
  serializeMessage,
} from 'mimetree';

const receive = (entity) => parse(serializeBody(entity).toResponse());
const scan = new Blob([new Uint8Array(64)], { type: 'image/png' });

// MTOM/XOP: the envelope points to its binary content by id.
const envelope = part('<scan><xop:Include href="cid:scan%40example.com"/></scan>', {
  contentType: 'application/xop+xml; type="text/xml"',
  contentId: 'envelope@example.com',
});
const resources = [part(scan, { contentId: 'scan@example.com' })];
const soap = await receive(related(envelope, resources, { parameters: { 'start-info': 'text/xml' } }));
const [, href] = /href="(.+?)"/.exec(await relatedRoot(soap).text());
console.log('MTOM:', resolveReference(soap, href).contentId);

// MHTML: a whole message, whose page points to its resources by address.
const at = (path) => ({ 'Content-Location': `https://example.com/${path}` });
const page = part('<img src="../scan.png">', { contentType: 'text/html', headers: at('docs/page.html') });
const file = await serializeMessage(related(page, [part(scan, { headers: at('scan.png') })])).bytes();
console.log('MHTML:', resolveReference(await parse(file), '../scan.png').mediaType);

// DICOMweb: the parts are peers of one type.
const instance = () => part(new Uint8Array(132), { contentType: 'application/dicom' });
const study = await receive(related(instance(), [instance()]));
console.log('DICOMweb:', study.children.length, study.parameters.get('type'));

// Google Drive: metadata, then media. To send it: fetch(url, serializeBody(upload).toRequestInit()).
const metadata = part(JSON.stringify({ name: 'scan.png' }), { contentType: 'application/json' });
const upload = related(metadata, [part(scan)]);
console.log('Drive:', await relatedRoot(await receive(upload)).json());

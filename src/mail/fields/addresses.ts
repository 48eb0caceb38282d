import { invalidArgument } from '../../mime/arguments.js';
import { utf8Binary } from '../../mime/bytes/bytes.js';
import { decodeHeaderBytes, unshiftHeader } from '../../mime/charsets/charsets.js';
import { ignoreDefects } from '../../mime/defects.js';
import { decodeBinaryWords, mapAroundWords } from '../../mime/headers/encoded-words.js';
import type { MimeHeaders } from '../../mime/headers/headers.js';
import { splitAddressList } from './address-list.js';
import type { Address } from './mailboxes.js';
import { oneLine } from './one-line.js';

/** The mailboxes in the value of an address field, such as Sender. It reads them as `parseMail` reads To. */
export function parseAddresses(field: string): Address[] {
  if (typeof field !== 'string')
    throw invalidArgument('parseAddresses takes the value of a field, as a string.');
  return decodeAddresses(utf8Binary(field.replace(/\r?\n(?=[ \t])/g, '').replace(/[\r\n]/g, ' ')), undefined);
}

/** The mailboxes in every field of this lower-case name. */
export function readAddresses(headers: MimeHeaders, lowerName: string): Address[] {
  const addresses: Address[] = [];
  for (const { raw, value } of headers.fieldsNamed(lowerName)) {
    const found = raw === undefined ? splitAddressList(value) : decodeAddresses(value, headers.charset);
    for (const address of found) addresses.push(address);
  }
  return addresses;
}

/** Names are decoded last, so that they cannot add syntax. */
function decodeAddresses(binary: string, charset: string | undefined): Address[] {
  const addresses = splitAddressList(safeToSplit(binary, charset));
  const decodeName = (name: string): string => oneLine(decodeBinaryWords(name, charset, ignoreDefects));
  // A group's name is decoded once, however many members it has.
  let group = { written: '', decoded: '' };
  for (const mailbox of addresses) {
    mailbox.name = decodeName(mailbox.name);
    mailbox.address = decodeHeaderBytes(mailbox.address, charset);
    if (mailbox.group === undefined) continue;
    if (mailbox.group !== group.written)
      group = { written: mailbox.group, decoded: decodeName(mailbox.group) };
    mailbox.group = group.decoded;
  }
  return addresses;
}

/** Half of a Shift_JIS, GBK or ISO-2022-JP character can look like `\`, `"` or `@`. No part of a UTF-8 one can. */
function safeToSplit(binary: string, charset: string | undefined): string {
  if (!/[^\t -~]/.test(binary)) return binary;
  return mapAroundWords(unshiftHeader(binary), (bytes) => utf8Binary(decodeHeaderBytes(bytes, charset)));
}

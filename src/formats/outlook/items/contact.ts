import type { Entity } from '../../../mime/model/entity.js';
import { subjectOf } from '../envelope/envelope.js';
import { addressOf } from '../envelope/mailbox.js';
import type { ContactSlot, People } from '../envelope/people.js';
import type { Properties, Property } from '../properties.js';
import { escaped, fileOf, type Line, shortened } from './content-lines.js';

/** The main fields of a contact, as a vCard. */
export function contactFile(properties: Properties, people: People): Entity {
  const text = (property: Property): string => escaped(properties.text(property));
  const email = (slot: ContactSlot): Line => ['EMAIL', escaped(addressOf(people.inRole(slot)))];
  return fileOf('contact.vcf', 'text/vcard', [
    ['BEGIN', 'VCARD'],
    ['VERSION', '3.0'],
    ['FN', text('displayName') || escaped(subjectOf(properties))],
    ['N', (['surname', 'givenName', 'middleName', 'namePrefix', 'nameSuffix'] as const).map(text).join(';')],
    ['ORG', text('company')],
    ['TITLE', text('jobTitle')],
    email('email1'),
    email('email2'),
    email('email3'),
    ['TEL;TYPE=WORK', text('workPhone')],
    ['TEL;TYPE=HOME', text('homePhone')],
    ['TEL;TYPE=CELL', text('mobilePhone')],
    ['LABEL', text('postalAddress')],
    ['URL', shortened(properties.line('webPage'))],
    ['END', 'VCARD'],
  ]);
}

import { decodeUtf8 } from '#platform';
import { binaryOf, NO_BYTES } from '../../../mime/bytes/bytes.js';
import type { Entity } from '../../../mime/model/entity.js';
import { withoutNuls } from '../code-pages.js';
import { subjectOf } from '../envelope/envelope.js';
import { oneLine, type Properties, uint16, uint32 } from '../properties.js';
import { escaped, fileOf, type Line } from './content-lines.js';
import { classOf } from './item-kind.js';

const HOUR = 3_600_000;

/** Where a global object id has the date of one instance of a series, and its data (MS-OXOCAL §2.2.1.27). */
const INSTANCE_DATE = { start: 16, end: 20 };
const ID_DATA = 40;
const LONGEST_ID = 2048;
/** In the data, this comes before the UID that another calendar gave the event (MS-OXCICAL §2.1.3.1.1.20.26). */
const FOREIGN_UID = 'vCal-Uid\x01\0\0\0';
/** Where the first rule of a time zone's definition has its bias, from the end of the header (MS-OXOCAL §2.2.1.41). */
const RULE_BIAS = 22;

/** The main fields of a meeting, as iCalendar. Undefined for one with no start. */
export function eventFile(properties: Properties): Entity | undefined {
  const start = properties.date('eventStart') ?? properties.date('startDate');
  if (!start) return undefined;
  const time = (name: string, date: Date | undefined): Line =>
    date && properties.flag('isAllDay')
      ? [`${name};VALUE=DATE`, dayOf(date, properties)]
      : [name, date && utc(date)];
  const id = (properties.bytes('eventId') ?? properties.bytes('seriesId') ?? NO_BYTES).subarray(
    0,
    LONGEST_ID,
  );
  const instance = properties.date('replacedTime');
  return fileOf('event.ics', 'text/calendar', [
    ['BEGIN', 'VCALENDAR'],
    ['VERSION', '2.0'],
    ['PRODID', '-//mimetree//EN'],
    ['BEGIN', 'VEVENT'],
    ['UID', uidOf(id) || `${utc(start)}@mimetree.invalid`],
    time('RECURRENCE-ID', instance ?? (isOfInstance(id) ? start : undefined)),
    ['DTSTAMP', utc(properties.date('submitTime') ?? properties.date('creationTime') ?? start)],
    time('DTSTART', start),
    time('DTEND', properties.date('eventEnd') ?? properties.date('endDate')),
    ['SUMMARY', escaped(subjectOf(properties))],
    ['LOCATION', escaped(properties.text('location'))],
    ['STATUS', /Cancel|Cncl/i.test(classOf(properties)) ? 'CANCELLED' : undefined],
    ['END', 'VEVENT'],
    ['END', 'VCALENDAR'],
  ]);
}

const utc = (date: Date): string => date.toISOString().replace(/[-:]|\.\d+/g, '');

/**
 * The day that starts at a local midnight. Zones run from 12 hours behind UTC to 14 ahead, so the moment alone shows
 * it everywhere but near the date line. There the event's zone says on which side it is.
 */
function dayOf(midnight: Date, properties: Properties): string {
  const bias = biasOf(properties);
  const mostHoursAhead = bias === undefined ? 13 : bias < 0 ? 14 : 11;
  return utc(new Date(midnight.getTime() + mostHoursAhead * HOUR)).slice(0, 8);
}

/** The minutes that the event's zone is behind UTC. */
function biasOf(properties: Properties): number | undefined {
  const definition = properties.bytes('startZone');
  if (definition) return uint32(definition, 4 + uint16(definition, 2) + RULE_BIAS) | 0;
  const zone = properties.bytes('seriesZone');
  return zone && uint32(zone, 0) | 0;
}

const isOfInstance = (id: Uint8Array): boolean =>
  id.length > ID_DATA && uint32(id, INSTANCE_DATE.start) !== 0;

/** All instances of a series have one UID, so the date in it is zeroed (MS-OXCICAL §2.1.3.1.1.20.26). */
function uidOf(id: Uint8Array): string {
  const foreign = ID_DATA + FOREIGN_UID.length;
  if (binaryOf(id.subarray(ID_DATA, foreign)) === FOREIGN_UID)
    return escaped(oneLine(decodeUtf8(withoutNuls(id.subarray(foreign)))));
  const digits = Array.from(id, (byte) => byte.toString(16).toUpperCase().padStart(2, '0'));
  return (isOfInstance(id) ? digits.fill('00', INSTANCE_DATE.start, INSTANCE_DATE.end) : digits).join('');
}

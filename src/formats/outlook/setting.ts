import type { Entity } from '../../mime/model/entity.js';
import type { Conversion, TreeLocation } from '../conversion.js';
import type { Carrier } from './carrier.js';

/** What surrounds an Outlook message while it is converted. */
export interface Setting {
  readonly conversion: Conversion;
  readonly location: TreeLocation;
  /** Converts what the message holds, in its turn. `keys` are the message's, for a winmail.dat. */
  readonly unpack: (
    entity: Entity,
    role: 'part' | 'message',
    location: TreeLocation,
    keys?: readonly string[],
  ) => Promise<Entity>;
  readonly keys?: readonly string[] | undefined;
  /** Those of the message that it is embedded in. */
  readonly charsets?: readonly string[];
  readonly carrier?: Carrier | undefined;
  /** Whether its correlation key shows it to be the carrier's own. */
  readonly isCorrelated?: boolean;
}

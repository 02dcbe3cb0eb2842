// How the text that a client gives for an id becomes a key.
import type { IdFormat, RowField } from '../../model/definition.js';
import { storableText } from '../../store/copy.js';
import { keyOf } from './fields.js';

/** The format of the id that a field holds, if it holds one. */
export function idFormatOf(field: RowField): IdFormat | undefined {
  if (field.role === 'value') return undefined;
  return field.role === 'key' ? field.format : keyOf(field.target()).format;
}

/** The key that an id stands for, or nothing if no entity can have that id. */
export function parseId(format: IdFormat, id: string): bigint | string | undefined {
  switch (format) {
    case 'number':
    case 'position':
      return /^\d{1,156}$/.test(id) ? BigInt(id) : undefined;
    case 'address':
      return /^(0x)?[0-9a-f]{40}$/i.test(id) ? `0x${id.slice(-40).toLowerCase()}` : undefined;
    case 'text':
      // Ids are in lower case, and some begin with an address.
      return storableText(id.toLowerCase());
  }
}

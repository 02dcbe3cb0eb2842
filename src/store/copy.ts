import { finished } from 'node:stream/promises';
import { from as copyFrom } from 'pg-copy-streams';
import { type EntityDefinition, tableOf } from '../model/definition.js';
import type { ValueType } from '../model/value-types.js';
import type { Session } from '../postgres/session.js';

type Value = string | number | bigint | boolean | readonly (string | number | bigint | null)[];

const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** PostgreSQL's text cannot hold a NUL. */
export function storableText(text: string): string {
  return text.replaceAll('\0', '\ufffd');
}

function encoderOf({ kind, item }: ValueType): (value: Value) => string {
  // An array's text takes the backslash of its own bytes for an escape, so COPY's is doubled again.
  if (item?.kind === 'Bytes')
    return (items) => `{${(items as string[]).map((hex) => `\\\\\\\\x${hex.slice(2)}`).join()}}`;
  // Other items are integers and addresses, which need no quotes.
  if (item)
    return (items) =>
      `{${(items as (bigint | number | string | null)[]).map((each) => each ?? 'NULL').join()}}`;
  if (kind === 'Bytes') return (hex) => `\\\\x${(hex as string).slice(2)}`;
  if (kind !== 'String') return String;
  return (text) =>
    storableText(text as string).replace(/[\\\n\r\t]/g, (special) => ESCAPES[special] ?? special);
}

/** A short string is cheap to collect; one for a whole batch would outlive the young generation. */
const CHUNK_LENGTH = 65_536;

/** An entity's rows in the text format of COPY. */
export function encodeRows(entity: EntityDefinition, rows: readonly object[]): Buffer[] {
  const fields = entity.storedFields;
  const cells = fields.map(({ property, type }, i) => ({
    property,
    encode: encoderOf(type),
    end: i === fields.length - 1 ? '\n' : '\t',
  }));
  const chunks: Buffer[] = [];
  let text = '';
  for (const row of rows as readonly Record<string, Value | null | undefined>[]) {
    for (const { property, encode, end } of cells) {
      const value = row[property];
      text += (value == null ? '\\N' : encode(value)) + end;
    }
    if (text.length < CHUNK_LENGTH) continue;
    chunks.push(Buffer.from(text));
    text = '';
  }
  return [...chunks, Buffer.from(text)];
}

/** Appends encoded rows to an entity's table. COPY takes several times as many a second as INSERT. */
export async function copyRows(
  session: Session,
  entity: EntityDefinition,
  chunks: readonly Buffer[],
): Promise<void> {
  const columns = entity.storedFields.map(({ column = '' }) => `"${column}"`);
  const copy = copyFrom(`COPY "${tableOf(entity)}" (${columns.join(', ')}) FROM STDIN`);
  await finished(session.client.query(copy).end(Buffer.concat(chunks)));
}

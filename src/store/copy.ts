import { finished } from 'node:stream/promises';
import { from as copyFrom } from 'pg-copy-streams';
import { definitionOf, type EntityClass, tableOf } from '../model/definition.js';
import type { ValueType } from '../model/value-types.js';
import type { Session } from './session.js';

type Value = string | number | bigint | boolean;

const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** PostgreSQL's text cannot hold a NUL. */
export function storableText(text: string): string {
  return text.replaceAll('\0', '\ufffd');
}

function encoderOf({ kind }: ValueType): (value: Value) => string {
  if (kind === 'Bytes') return (hex) => `\\\\x${(hex as string).slice(2)}`;
  if (kind !== 'String') return String;
  return (text) =>
    storableText(text as string).replace(/[\\\n\r\t]/g, (special) => ESCAPES[special] ?? special);
}

/** Appends rows to an entity's table with COPY, which takes several times as many a second as INSERT. */
export async function copyRows(
  session: Session,
  entity: EntityClass,
  rows: readonly object[],
): Promise<void> {
  if (rows.length === 0) return;
  const fields = definitionOf(entity).rowFields.filter(({ column }) => column !== undefined);
  const cells = fields.map(({ property, type }, i) => ({
    property,
    encode: encoderOf(type),
    end: i === fields.length - 1 ? '\n' : '\t',
  }));
  const columns = fields.map(({ column }) => column).join(', ');
  const stream = session.client.query(copyFrom(`COPY ${tableOf(entity)} (${columns}) FROM STDIN`));
  const done = finished(stream);
  let text = '';
  for (const row of rows as readonly Record<string, Value | null | undefined>[]) {
    for (const { property, encode, end } of cells) {
      const value = row[property];
      text += (value == null ? '\\N' : encode(value)) + end;
    }
    // A short string is cheap to collect; one for the whole batch would outlive the young generation.
    if (text.length > 65_536) {
      stream.write(text);
      text = '';
    }
  }
  stream.end(text);
  await done;
}

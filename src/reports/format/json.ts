// JSON as Python lays it out. `JSON.stringify` cannot write a bigint or `100.0` as a number.
import { Literal } from './literal.js';

type Scalar = string | number | bigint | boolean | null | Literal;

export type Json = Scalar | readonly Json[] | { readonly [key: string]: Json };

/** In ASCII alone, so that it reads the same in any encoding and no character ends a line. */
export function quoted(text: string): string {
  return JSON.stringify(text).replace(
    /[\u007f-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function scalar(value: Scalar): string {
  if (typeof value === 'string') return quoted(value);
  return value instanceof Literal ? value.text : String(value);
}

function indented(value: Json, indent: string): string {
  if (value === null || typeof value !== 'object' || value instanceof Literal) return scalar(value);
  const isList = Array.isArray(value);
  const items = Object.entries<Json>(value as Record<string, Json>).map(
    ([key, item]) => `\n${indent}  ${isList ? '' : `${quoted(key)}: `}${indented(item, `${indent}  `)}`,
  );
  const body = items.length > 0 ? `${items.join(',')}\n${indent}` : '';
  return isList ? `[${body}]` : `{${body}}`;
}

export function jsonFile(value: Json): string {
  return `${indented(value, '')}\n`;
}

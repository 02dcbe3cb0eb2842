// Checks what a handler hands over, so that a mistake is reported where it was made and not by a later COPY.
import type { EntityDefinition, RowField } from '../../model/definition.js';
import type { Model } from '../../model/model.js';
import { Node } from '../../model/node.js';
import type { NodeId } from '../../rules/node-id.js';
import { BadLog, int } from '../../sdk/bounds.js';
import { isAddressText } from '../../support/address.js';
import { LARGEST_INT } from '../../support/integer.js';

const HEX = /^0x(?:[0-9a-f]{2})*$/i;
const NUMERIC_BOUND = 10n ** 78n;
/** The names under which a schema adds to these. */
const SHOWN_AS: Readonly<Record<string, string>> = { EpochRelease: 'Epoch', EpochAssignment: 'Ranking' };

function wrong(name: string, value: unknown, expected: string): TypeError {
  if (value instanceof Promise) return new TypeError(`${name} is a promise: put \`await\` before the view`);
  const shown =
    typeof value === 'string' ? JSON.stringify(value.slice(0, 80)) : `${String(value)} (${typeof value})`;
  return new TypeError(`${name} is ${shown}, but must be ${expected}`);
}

export function nodeIdOf(model: Model, id: unknown): NodeId {
  if (model.network.nodeIds === 'address') {
    if (typeof id === 'string' && isAddressText(id)) return id.toLowerCase();
    throw wrong("A node's id", id, 'an address');
  }
  if (typeof id === 'number' && id >= 0 && id <= LARGEST_INT && Number.isInteger(id)) return id;
  if (typeof id === 'bigint' && id >= 0n) return int(id, 'nodeId');
  throw wrong("A node's id", id, 'a whole number');
}

export function checkedAmount(name: string, value: unknown): bigint {
  if (typeof value !== 'bigint') throw wrong(name, value, 'a bigint');
  if (value >= NUMERIC_BOUND || value <= -NUMERIC_BOUND) throw new BadLog(`${name} has more than 78 digits`);
  return value;
}

/** The value as it is stored and read back. */
function checked(model: Model, field: RowField, value: unknown): unknown {
  const { property: name, type } = field;
  if (value == null) {
    if (field.nullable) return null;
    throw new TypeError(`${name} is missing`);
  }
  if (field.role === 'reference' && field.target().type === Node) return nodeIdOf(model, value);
  switch (type.column.type) {
    case 'numeric':
      return checkedAmount(name, value);
    case 'integer':
    case 'bigint': {
      if (typeof value !== 'number' || !Number.isInteger(value)) throw wrong(name, value, 'a whole number');
      const most = type.column.type === 'integer' ? LARGEST_INT : Number.MAX_SAFE_INTEGER;
      if (Math.abs(value) > most) throw new BadLog(`${name} is ${value}, which is past ${most}`);
      return value;
    }
    case 'bytea':
      if (typeof value !== 'string' || !HEX.test(value)) throw wrong(name, value, 'hex with 0x');
      return value.toLowerCase();
    case 'boolean':
      if (typeof value !== 'boolean') throw wrong(name, value, 'true or false');
      return value;
    default: {
      const meanings = type.enumeration?.meanings;
      if (typeof value !== 'string') throw wrong(name, value, 'a string');
      if (meanings && !Object.hasOwn(meanings, value))
        throw wrong(name, value, `one of ${Object.keys(meanings).join(', ')}`);
      return field.role === 'reference' ? value.toLowerCase() : value;
    }
  }
}

/** A misspelt field would otherwise be dropped in silence. `offered` are those to suggest. */
export function refuseUnknown(given: object, owner: string, known: readonly string[], offered = known): void {
  for (const name in given) {
    if (known.includes(name)) continue;
    const others = offered.length > 0 ? `use one of ${offered.join(', ')}` : 'declare it in the schema';
    throw new TypeError(`${owner} has no field named ${name}: ${others}`);
  }
}

export type Given = Readonly<Record<string, unknown>>;

/** Copies some of an entity's fields from what a handler gave into a row, and checks each. */
export class FieldCopier {
  readonly #fields: readonly RowField[];
  readonly #offered: readonly string[];
  readonly #known: readonly string[];

  /** It copies the network's own fields, and the shared ones that are named. `others` are the caller's to read. */
  constructor(
    private readonly model: Model,
    private readonly entity: EntityDefinition,
    shared: readonly string[] = [],
    others: readonly string[] = [],
  ) {
    this.#fields = entity.storedFields.filter(
      ({ isOwn, property }) => isOwn === true || shared.includes(property),
    );
    this.#offered = [...this.#fields.map(({ property }) => property), ...others];
    // A handler may hand back a row that it was given, with a change.
    const rest = entity.kind === 'version' ? entity.storedFields.map(({ property }) => property) : [];
    this.#known = [...this.#offered, ...rest];
  }

  /** A field that is not given keeps the row's value. */
  copy<Row extends object>(row: Row, given: object = {}): Row {
    refuseUnknown(given, SHOWN_AS[this.entity.name] ?? this.entity.name, this.#known, this.#offered);
    const [to, from] = [row as Record<string, unknown>, given as Given];
    for (const field of this.#fields) {
      const value = from[field.property];
      to[field.property] = checked(this.model, field, value === undefined ? to[field.property] : value);
    }
    return row;
  }
}

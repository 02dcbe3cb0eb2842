// What a network stores, and the types that its handlers get from that.
import type { EntityDescription, Extensible, FieldDescriptions, Kinds } from '../model/description.js';

export interface Schema {
  /** Whether the contracts know a node by a number or by an address. */
  readonly nodeIds: 'number' | 'address';
  /** Values to add to the shared enums, each with what it means. The first kind of submission is the usual one. */
  readonly kinds?: Partial<Kinds>;
  /** Fields to add to the shared entities. */
  readonly fields?: Readonly<Partial<Record<Extensible, FieldDescriptions>>>;
  readonly entities?: Readonly<Record<string, EntityDescription>>;
  /** What handlers carry from block to block, with its values at the beginning: JSON, and bigints. */
  readonly state?: Readonly<Record<string, unknown>>;
}

export type NodeIdOf<S extends Schema> = S['nodeIds'] extends 'address'
  ? string
  : S['nodeIds'] extends 'number'
    ? number
    : never;

/** A node's id as a handler may give it: a number can come straight from a log. */
export type NodeRef<S extends Schema> = NodeIdOf<S> | (S['nodeIds'] extends 'number' ? bigint : never);

interface Values {
  int: number;
  time: number;
  bigint: bigint;
  bytes: string;
  string: string;
  boolean: boolean;
}

type KeyOf<S extends Schema, Target> = Target extends 'Node'
  ? NodeIdOf<S>
  : Target extends 'Epoch'
    ? bigint
    : Target extends 'Day'
      ? number
      : string;

type ValueOf<S extends Schema, Field> = Field extends { type: 'enum'; values: infer Meanings }
  ? keyof Meanings
  : Field extends { type: 'reference'; target: infer Target }
    ? KeyOf<S, Target>
    : Field extends { type: infer Type extends keyof Values }
      ? Values[Type]
      : never;

type Nullable<Fields> = {
  [Name in keyof Fields]: Fields[Name] extends { nullable: true } ? Name : never;
}[keyof Fields];

/** The values of some fields, as they are read. */
export type RowOf<S extends Schema, Fields> = {
  readonly [Name in keyof Fields]: ValueOf<S, Fields[Name]> | (Name extends Nullable<Fields> ? null : never);
};

/** The same, as they are given: one that can be null can be left out. */
export type InputOf<S extends Schema, Fields> = Omit<RowOf<S, Fields>, Nullable<Fields>> &
  Partial<RowOf<S, Fields>>;

/** The fields that the network adds to a shared entity. */
export type Added<S extends Schema, Entity extends Extensible> = S['fields'] extends {
  readonly [Name in Entity]: infer Fields;
}
  ? Fields
  : object;

/** The values that the network adds to a shared enum. */
export type KindOf<S extends Schema, Enum extends keyof Kinds> = S['kinds'] extends {
  readonly [Name in Enum]: infer Meanings;
}
  ? keyof Meanings
  : never;

type Widened<Value> = Value extends bigint
  ? bigint
  : Value extends number
    ? number
    : Value extends string
      ? string
      : Value extends boolean
        ? boolean
        : Value;

export type StateOf<S extends Schema> = { -readonly [Name in keyof S['state']]: Widened<S['state'][Name]> };

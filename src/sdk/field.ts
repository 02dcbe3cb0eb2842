import type { FieldDescription, FieldType, Meanings } from '../model/description.js';

export interface FieldOptions {
  readonly nullable?: boolean;
  /** Whether the table of a network's own entity gets an index on it. */
  readonly indexed?: boolean;
}

type Declared<Type extends FieldType, Options> = FieldDescription & { readonly type: Type } & Options;

/** A field with no description is stored, and kept from the API. */
type Declare<Type extends FieldType> = <const Options extends FieldOptions = object>(
  description?: string,
  options?: Options,
) => Declared<Type, NoInfer<Options>>;

function declare<Type extends FieldType>(type: Type): Declare<Type> {
  return (description, options) => ({ type, description, ...options }) as never;
}

/** Declares the fields of a network's own entities, and those that it adds to the shared ones. */
export const field = {
  /** A `number` below 2^31. */
  int: declare('int'),
  /** A `number` of Unix seconds. */
  time: declare('time'),
  /** A `bigint` of up to 78 digits. Use it for every amount. */
  bigint: declare('bigint'),
  /** An address, a hash or any other hex with `0x`. */
  bytes: declare('bytes'),
  string: declare('string'),
  boolean: declare('boolean'),

  /** One of some names, each with what it means. */
  enum<const Values extends Meanings, const Options extends FieldOptions = object>(
    values: Values,
    description?: string,
    options?: Options,
  ): Declared<'enum', NoInfer<Options> & { readonly values: Values }> {
    return { type: 'enum', values, description, ...options } as never;
  },

  /** The id of a Node, an Epoch, a Day, a Signer, or one of the network's own entities of the kind `version`. */
  reference<const Target extends string, const Options extends FieldOptions = object>(
    target: Target,
    description?: string,
    options?: Options,
  ): Declared<'reference', NoInfer<Options> & { readonly target: Target }> {
    return { type: 'reference', target, description, ...options } as never;
  },
};

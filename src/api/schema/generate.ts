// Applies type-graphql's decorators to classes that are made at run time.
import { Field, type FieldOptions } from 'type-graphql';

export type Class = new () => object;

/** A GraphQL scalar, an enum's values or a class; in an array, a list of it. */
type TypeThunk = () => object;

export type FieldTable = Readonly<Record<string, readonly [TypeThunk, FieldOptions]>>;

/** A class with these fields, under a decorator such as `InputType(name)`. */
export function classWith(decorate: ClassDecorator, fields: FieldTable): Class {
  class Generated {
    readonly [name: string]: unknown;
  }
  for (const [name, [type, options]] of Object.entries(fields))
    Field(type, options)(Generated.prototype, name);
  decorate(Generated);
  return Generated;
}

export function optional(type: TypeThunk, description: string, defaultValue?: unknown): FieldTable[string] {
  return [type, { nullable: true, description, defaultValue }];
}

export function required(type: TypeThunk, description: string, defaultValue?: unknown): FieldTable[string] {
  return [type, { nullable: false, description, defaultValue }];
}

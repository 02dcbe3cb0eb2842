import {
  type FragmentDefinitionNode,
  Kind,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import { enforce, type Limits } from '../limits.js';

export interface Measure {
  /** The fragments that the operation uses. */
  readonly fragments: readonly FragmentDefinitionNode[];
  readonly fields: number;
  /** Whether it has no directive, no introspection and no alias with an underscore. */
  readonly isPlain: boolean;
}

const MOST_FIELDS = 10_000;
/** Validation compares each pair of fields that merge, and each pair of fragments beside one another. */
const MOST_REPEATS = 50;
/** Each can cost a walk over the whole schema, which the rows limit does not see. */
const MOST_INTROSPECTION_ALIASES = 20;

/** Walks an operation with its fragments spread out, and stops at the first limit that it passes. */
export function measure(
  operation: OperationDefinitionNode,
  definitions: readonly FragmentDefinitionNode[],
  limits: Limits,
): Measure {
  const byName = new Map(definitions.map((fragment) => [fragment.name.value, fragment]));
  const used = new Set<FragmentDefinitionNode>();
  const repeats = new Map<string, { readonly place: number; count: number }>();
  const counts = { fields: 0, aliases: 0, introspectionAliases: 0 };
  let isPlain = true;

  /** Gives a number for this place in the response. */
  function enter(parent: number, name: string): number {
    const key = `${parent} ${name}`;
    const seen = repeats.get(key) ?? { place: repeats.size + 1, count: 0 };
    repeats.set(key, seen);
    enforce('repeated fields', ++seen.count, MOST_REPEATS);
    return seen.place;
  }

  function walk({ selections }: SelectionSetNode, parent: number, depth: number, inSchema: boolean): void {
    enforce('depth', depth, limits.depth);
    for (const node of selections) {
      enforce('fields', ++counts.fields, MOST_FIELDS);
      if (node.directives?.length) isPlain = false;
      if (node.kind !== Kind.FIELD) {
        enter(parent, '...');
        const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : byName.get(node.name.value);
        if (fragment?.kind === Kind.FRAGMENT_DEFINITION) used.add(fragment);
        if (fragment) walk(fragment.selectionSet, parent, depth, inSchema);
        continue;
      }
      const isIntrospection = inSchema || ['__schema', '__type'].includes(node.name.value);
      if (isIntrospection || node.alias?.value.includes('_')) isPlain = false;
      if (node.alias) enforce('aliases', ++counts.aliases, limits.aliases);
      if (node.alias && isIntrospection)
        enforce('aliases', ++counts.introspectionAliases, MOST_INTROSPECTION_ALIASES);
      const place = enter(parent, (node.alias ?? node.name).value);
      if (node.selectionSet) walk(node.selectionSet, place, depth + 1, isIntrospection);
    }
  }

  walk(operation.selectionSet, 0, 1, false);
  return { fragments: [...used], fields: counts.fields, isPlain };
}

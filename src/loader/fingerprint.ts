// Tells whether a network's code has changed in a way that could change what it indexes.
import { createHash } from 'node:crypto';
import { pathToFileURL } from 'node:url';
import { type AnyNode, parse } from 'acorn';
import type { NetworkDescription } from '../model/description.js';

/** Nothing that is stored follows from these keys. */
const INERT_KEYS = ['title', 'words', 'token', 'since', 'pollMs', 'benchmark', 'checks', 'prefetch'];

/** Where a node stands in its file, and how it is spelt. */
const LAYOUT = new Set(['start', 'end', 'raw', 'shorthand']);

/** Every description and meaning in the schema. */
function textsOf({ kinds, fields, entities }: NetworkDescription): Set<unknown> {
  const declared = [
    ...Object.values(fields),
    ...Object.values(entities).map((entity) => entity.fields),
  ].flatMap((each) => Object.values(each));
  return new Set([
    ...[...Object.values(entities), ...declared].flatMap(({ description }) => description ?? []),
    ...[...Object.values(kinds), ...declared.map(({ values = {} }) => values)].flatMap(Object.values<string>),
  ]);
}

function isInert(member: AnyNode): boolean {
  return (
    member.type === 'Property' && member.key.type === 'Identifier' && INERT_KEYS.includes(member.key.name)
  );
}

/**
 * A digest of a bundle's syntax tree. Comments, layout, types, the folder's place, the schema's texts and the
 * inert keys are left out of it. So are libraries, which the bundle only imports.
 */
export function fingerprintOf(code: string, folder: string, description: NetworkDescription): string {
  const texts = textsOf(description);
  const folderUrl = pathToFileURL(folder).href;

  function essenceOf(node: AnyNode): unknown {
    if (node.type === 'ImportDeclaration') return node.specifiers;
    if (node.type === 'Literal' && typeof node.value === 'string')
      return texts.has(node.value) ? null : [node.value.replace(folderUrl, '').replace(folder, '')];
    if (node.type !== 'CallExpression' || node.callee.type !== 'Identifier') return node;
    const [network] = node.arguments;
    // The bundler numbers a name that several files import.
    const isDefinition = /^defineNetwork\d*$/.test(node.callee.name) && network?.type === 'ObjectExpression';
    return isDefinition ? network.properties.filter((member) => !isInert(member)) : node;
  }

  const tree = JSON.stringify(
    parse(code, { ecmaVersion: 'latest', sourceType: 'module' }),
    (key, part: unknown) => {
      if (LAYOUT.has(key)) return undefined;
      if (typeof part === 'bigint') return String(part);
      return typeof part === 'object' && part !== null && 'type' in part ? essenceOf(part as AnyNode) : part;
    },
  );
  return createHash('sha256').update(tree).digest('hex').slice(0, 16);
}

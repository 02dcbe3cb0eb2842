import { isDeepStrictEqual } from 'node:util';
import type { FieldDescriptions, NetworkDescription } from './description.js';

function rulesOfFields(at: string, fields: FieldDescriptions): [string, unknown][] {
  return Object.entries(fields).flatMap(([name, { type, target, nullable, values = {} }]) => [
    [`${at}.${name}`, [type, target]],
    ...(nullable ? [[`${at}.${name}.nullable`, true] as [string, unknown]] : []),
    ...Object.keys(values).map((value): [string, unknown] => [`${at}.${name}.values.${value}`, true]),
  ]);
}

/** What stored rows rely on, by its key in network.ts. */
function rulesOf(network: NetworkDescription): Map<string, unknown> {
  const { days, rewards, nodeIds, epochs, kinds, fields, entities } = network;
  return new Map<string, unknown>([
    ['days', days],
    ['rewards', rewards],
    ['epochs.ranked', epochs.ranked],
    ['listsSubmissions', network.listsSubmissions],
    ['schema.nodeIds', nodeIds],
    ...Object.entries(kinds).flatMap(([kind, meanings]) =>
      Object.keys(meanings).map((value): [string, unknown] => [`schema.kinds.${kind}.${value}`, true]),
    ),
    ...Object.entries(fields).flatMap(([name, added]) => rulesOfFields(`schema.fields.${name}`, added)),
    ...Object.entries(entities).flatMap(([name, own]) =>
      rulesOfFields(`schema.entities.${name}.fields`, own.fields),
    ),
  ]);
}

/** The first key whose change leaves rows that were indexed before it without their meaning. A new enum value does not. */
export function brokenKeyOf(before: NetworkDescription, after: NetworkDescription): string | undefined {
  const now = rulesOf(after);
  return [...rulesOf(before)].find(([key, value]) => !isDeepStrictEqual(now.get(key), value))?.[0];
}

// How the checks of a network say what is wrong: always with the key at fault.
import type { z } from 'zod';
import { UserError } from '../support/errors.js';
import { printable } from '../support/printable.js';

export class Fault extends Error {
  constructor(key: string, problem: string) {
    super(`${key} ${problem}`);
  }
}

function keyOf(path: readonly PropertyKey[]): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`));
  return steps.join('').replace(/^\./, '') || 'the network';
}

function shown(value: unknown): string {
  if (value === undefined) return 'missing';
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 80));
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'number' || typeof value === 'boolean' || value === null) return String(value);
  return Array.isArray(value) ? 'a list' : typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

const TYPES: Readonly<Record<string, string>> = {
  object: 'an object',
  record: 'an object',
  array: 'a list',
  int: 'a whole number',
  boolean: 'true or false',
};

/** What a value must be, where its schema does not say. */
const expectationOf: z.core.$ZodErrorMap = (issue) => {
  switch (issue.code) {
    case 'invalid_type':
      return TYPES[issue.expected] ?? `a ${issue.expected}`;
    case 'invalid_value':
      return `one of ${issue.values.map(shown).join(', ')}`;
    case 'too_small':
      return `at least ${issue.minimum}`;
    case 'too_big':
      return `at most ${issue.maximum}`;
    case 'unrecognized_keys':
      return Object.keys((issue.inst as z.ZodObject).shape).join(', ');
    default:
      return undefined;
  }
};

/** Throws the first fault of a value. A misspelt key comes before the missing one that it was meant for. */
export function requireShape(schema: z.ZodType, value: unknown, at: readonly PropertyKey[] = []): void {
  const issues = schema.safeParse(value, { error: expectationOf, reportInput: true }).error?.issues ?? [];
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  if (!issue) return;
  const path = [...at, ...issue.path];
  if (issue.code === 'unrecognized_keys')
    throw new Fault(keyOf([...path, issue.keys[0] ?? '']), `is not a known key: use one of ${issue.message}`);
  if (issue.code === 'invalid_key')
    throw new Fault(keyOf(path), `has a name that must be ${issue.issues[0]?.message ?? 'another'}`);
  throw new Fault(keyOf(path), `is ${shown(issue.input)}, but must be ${issue.message}`);
}

/** Runs a check, and reports its fault to the user after `lead`. */
export async function explained<Result>(
  lead: string,
  check: () => Result | Promise<Result>,
  nextStep = '',
): Promise<Result> {
  try {
    return await check();
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    throw new UserError(`${lead}: ${printable(error.message)}. ${nextStep}`.trim());
  }
}

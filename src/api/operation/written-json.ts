import type { FormattedExecutionResult } from 'graphql';

/** A result's `data` that is JSON already. `JSON.stringify` gives it rightly, and `stringifyResult` at no cost. */
export class WrittenJson {
  [name: string]: unknown;

  constructor(readonly text: string) {}

  toJSON(): unknown {
    return JSON.parse(this.text);
  }
}

export function stringifyResult(result: FormattedExecutionResult): string {
  const { data, errors } = result;
  return data instanceof WrittenJson && !errors ? `{"data":${data.text}}` : JSON.stringify(result);
}

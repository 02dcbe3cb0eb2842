interface Compiled {
  readonly text: string;
  readonly values: unknown[];
}

/** SQL with its values kept apart. Fragments nest, and a value only ever travels as a parameter. */
export class Sql {
  private compiled: Compiled | undefined;

  constructor(
    private readonly strings: readonly string[],
    private readonly values: readonly unknown[],
  ) {}

  compile(): Compiled {
    const values: unknown[] = [];
    return (this.compiled ??= { text: this.render(values), values });
  }

  private render(parameters: unknown[]): string {
    let text = this.strings[0] ?? '';
    this.values.forEach((value, i) => {
      text += value instanceof Sql ? value.render(parameters) : `$${parameters.push(value)}`;
      text += this.strings[i + 1] ?? '';
    });
    return text;
  }
}

export function sql(strings: TemplateStringsArray, ...values: unknown[]): Sql {
  return new Sql(strings, values);
}

/** Text that the program itself wrote, such as a keyword or a constant. Never give it input. */
export function raw(text: string | number): Sql {
  return new Sql([String(text)], []);
}

export function identifier(name: string): Sql {
  return raw(`"${name.replaceAll('"', '""')}"`);
}

export function join(parts: readonly Sql[], separator = ', '): Sql {
  return new Sql(['', ...parts.slice(1).map(() => separator), ''], parts);
}

/** A `bytea` parameter, from hex with `0x`. */
export function bytes(hex: string): Sql {
  return sql`${`\\x${hex.slice(2)}`}::bytea`;
}

// A network's own words, as they stand in a sentence.

export function capitalised(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

export function plural(word: string): string {
  return /(ch|sh|s|x)$/.test(word) && !word.endsWith('epoch') ? `${word}es` : `${word}s`;
}

/** A percentage, with at most two decimals. */
export function percent(value: number): string {
  return `${Number(value.toFixed(2))}%`;
}

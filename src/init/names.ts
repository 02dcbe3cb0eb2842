// Names for files and identifiers, from whatever a folder, a contract or an event is called.

function wordsOf(text: string): string[] {
  return (
    text
      .normalize('NFD')
      .replace(/\p{M}/gu, '')
      .match(/[A-Z]+(?![a-z])\d*|[A-Z]?[a-z]+\d*|\d+/g) ?? []
  );
}

/** `StakeManager` gives `stake-manager`. */
export function kebabCase(text: string): string {
  return wordsOf(text).join('-').toLowerCase();
}

/** `stake-manager` gives `StakeManager`. */
export function pascalCase(text: string): string {
  return wordsOf(text)
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    .join('');
}

/** `ERC20Vault` gives `erc20Vault`. */
export function camelCase(text: string): string {
  const [first = '', ...others] = wordsOf(text);
  return first.toLowerCase() + pascalCase(others.join('-'));
}

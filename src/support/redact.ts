/** A URL that is safe to print. Keys travel in the user, password, path and query, so only the origin stays. */
export function redactUrl(text: string): string {
  if (!URL.canParse(text)) return '(an invalid URL)';
  const { protocol, host } = new URL(text);
  return `${protocol}//${host}`;
}

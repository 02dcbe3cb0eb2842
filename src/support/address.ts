/** Whether it is 0x and 40 hex digits, in either case. Its checksum is not looked at. */
export function isAddressText(text: string): boolean {
  return /^0x[0-9a-f]{40}$/i.test(text);
}

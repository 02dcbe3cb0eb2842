/** A growing list of 32-bit integers, outside the heap. */
export class Column {
  length = 0;
  private values = new Uint32Array(256);

  at(index: number): number {
    return this.values[index] ?? 0;
  }

  push(value: number): void {
    if (this.length === this.values.length) {
      const grown = new Uint32Array(this.length * 2);
      grown.set(this.values);
      this.values = grown;
    }
    this.values[this.length++] = value;
  }
}

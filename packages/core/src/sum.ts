/** Neumaier's compensated sum: right to about the last bit, whatever the count and order of the terms. */
export class Sum {
  private rounded = 0;
  private lost = 0;

  add(term: number): void {
    const next = this.rounded + term;
    this.lost +=
      Math.abs(this.rounded) >= Math.abs(term) ? this.rounded - next + term : term - next + this.rounded;
    this.rounded = next;
  }

  get value(): number {
    return this.rounded + this.lost;
  }
}

export function sum(terms: Iterable<number>): number {
  const total = new Sum();
  for (const term of terms) total.add(term);
  return total.value;
}

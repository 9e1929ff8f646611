import { randomInt } from "node:crypto";

export function grown<Numbers extends Uint16Array | Uint32Array | Int32Array>(
  numbers: Numbers,
  least: number,
): Numbers {
  if (least <= numbers.length) return numbers;
  const larger = new (numbers.constructor as new (length: number) => Numbers)(
    Math.max(least, 2 * numbers.length),
  );
  larger.set(numbers);
  return larger;
}

/**
 * Numbers people's ids from 0, in the order in which they first appear. A `Map` would stop at 2²⁴ of them, and
 * would keep alive each piece of the file that an id was cut from.
 */
export class PersonNumbers {
  #count = 0;
  /** Every id, end to end; person p's ends at `#ends[p + 1]`. */
  #letters = new Uint16Array(1024);
  #ends = new Uint32Array(1024);
  /** Open addressing, at most half full. A slot is two entries: a hash, and a person's number plus one. */
  #slots = new Int32Array(2048);
  /** Secret, so that nobody can choose ids that collide. */
  readonly #seed = randomInt(2 ** 30);

  numberOf(id: string): number {
    let hash = this.#seed;
    for (let i = 0; i < id.length; i++) {
      hash = Math.imul(hash ^ id.charCodeAt(i), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    const slots = this.#slots;
    const mask = slots.length - 2;
    let slot = hash & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] === hash && this.#isNamed(slots[slot + 1]! - 1, id)) return slots[slot + 1]! - 1;
    }
    this.#store(id);
    slots[slot] = hash;
    slots[slot + 1] = ++this.#count;
    if (4 * this.#count > slots.length) this.#spread();
    return this.#count - 1;
  }

  #isNamed(person: number, id: string): boolean {
    const start = this.#ends[person]!;
    if (this.#ends[person + 1]! - start !== id.length) return false;
    for (let i = 0; i < id.length; i++) if (this.#letters[start + i] !== id.charCodeAt(i)) return false;
    return true;
  }

  #store(id: string): void {
    const start = this.#ends[this.#count]!;
    this.#letters = grown(this.#letters, start + id.length);
    this.#ends = grown(this.#ends, this.#count + 2);
    for (let i = 0; i < id.length; i++) this.#letters[start + i] = id.charCodeAt(i);
    this.#ends[this.#count + 1] = start + id.length;
  }

  #spread(): void {
    const old = this.#slots;
    const slots = new Int32Array(2 * old.length);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = old[from]! & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from]!;
      slots[slot + 1] = old[from + 1]!;
    }
    this.#slots = slots;
  }
}

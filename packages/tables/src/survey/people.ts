import { foldName } from "#core";
import { detached, personIn } from "../mapping/cells.js";

const PERSON =
  "patient|pat|pt|person|subject|subj|usubj|participant|respondent|individual|member|client|user|record|study|case";
const PERSON_KEY = new RegExp(
  `^((${PERSON}|nhs)[ .-]?(id|no|nr|num|number|key|code)|id|pid|mrn|ssn|seqn|patient|person|subject|participant)$`,
);
const MAX_REMEMBERED = 100_000;

export const namesPeople = (column: string): boolean => PERSON_KEY.test(foldName(column));

/** Counts the distinct people in a column. Past `limit` it notices only repeats of those whom it knows. */
export class Headcount {
  repeats = 0;
  nobody = 0;
  readonly people = new Set<string>();
  private readonly limit: number;

  constructor(limit = MAX_REMEMBERED) {
    this.limit = limit;
  }

  see(cell: unknown): void {
    const person = personIn(cell);
    if (person === "") this.nobody++;
    else if (this.people.has(person)) this.repeats++;
    else if (this.people.size < this.limit) this.people.add(detached(person));
  }
}

/** Items that come while one write is under way share the next. After a failed write, nothing more is written. */
export class GroupCommit<Item> {
  private filling: Item[] | null = null;
  private latest: Promise<void> = Promise.resolve();
  private readonly write: (items: Item[]) => Promise<void>;

  constructor(write: (items: Item[]) => Promise<void>) {
    this.write = write;
  }

  /** Resolves when the items are stored. Even an empty list causes a write. */
  add(items: readonly Item[]): Promise<void> {
    this.filling ??= this.nextBatch();
    for (const item of items) this.filling.push(item);
    return this.latest;
  }

  /** Resolves when everything added so far is stored. */
  stored(): Promise<void> {
    return this.latest;
  }

  private nextBatch(): Item[] {
    const batch: Item[] = [];
    this.latest = this.latest.then(() => {
      this.filling = null;
      return this.write(batch);
    });
    // A failure reaches whoever waits; it is no crash if nobody does.
    this.latest.catch(() => {});
    return batch;
  }
}

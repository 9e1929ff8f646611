// Writes straight into a market's log, as a crashed or an older coordinator would have left it.
import { jetstreamManager } from "@nats-io/jetstream";
import { onTestFinished } from "vitest";
import { digestOf, encodeCommit, Signer, Subjects } from "#protocol";
import { connectToBroker } from "#transport";
import { endedRound, openingBy } from "../../bench/made-up-rounds.js";

export class RawLog {
  static async of({ access, key }) {
    const connection = await connectToBroker(access, key);
    onTestFinished(() => connection.close());
    const manager = await jetstreamManager(connection);
    const signer = new Signer(key, key.publicKey);
    return Object.assign(new RawLog(), {
      connection,
      manager,
      signer,
      root: new Subjects(key.publicKey).root,
    });
  }

  /** Resolves with the sequence of the commit's first record. */
  async write(topic, events) {
    const sequences = [];
    for (const record of encodeCommit(events))
      sequences.push((await this.manager.jetstream().publish(`${this.root}.${topic}`, record)).seq);
    return sequences[0];
  }

  async has(topic) {
    const stream = `noisebid-history-${this.signer.market}`;
    return (
      (await this.manager.streams.getMessage(stream, { last_by_subj: `${this.root}.${topic}` })) !== null
    );
  }

  /** Gives a function that says how many reads of a topic there have been since. */
  async countReadsOf(topic) {
    let reads = 0;
    this.connection.subscribe("$JS.API.STREAM.MSG.GET.*", {
      callback: (_, message) => {
        if (message.string().includes(`.${topic}"`)) reads++;
      },
    });
    await this.connection.flush();
    return () => this.connection.flush().then(() => reads);
  }

  /** Sends a bid from each key in one burst, so that the coordinator stores them in few commits. */
  async bidAtOnce(round, keys, costs) {
    const { market } = this.signer;
    const query = { seq: 1, next_by_subj: `${this.root}.history.round.${round}` };
    const [{ announcement }] = (
      await this.manager.streams.getMessage(`noisebid-history-${market}`, query)
    ).json().events;
    const content = { round, announcement: digestOf(announcement), costs, nonce: "0".repeat(32) };
    for (const key of keys) {
      const bid = new Signer(key, market).sign("bid", content);
      this.connection.publish(new Subjects(market).round(round, key.publicKey), JSON.stringify(bid));
    }
  }

  opening(analyst, order) {
    return openingBy(this.signer, analyst, order);
  }

  async addEndedRound(analyst, postings, options) {
    const { round, opening, settlement, archived } = endedRound(this.signer, analyst, postings, options);
    await this.write(`history.round.${round}`, [opening]);
    await this.write(`history.ended.${round}`, [
      archived(await this.write(`history.round.${round}`, settlement)),
    ]);
    return round;
  }
}

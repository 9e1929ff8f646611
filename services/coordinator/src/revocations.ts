// A log that is restored from a backup cannot know what it has lost. So each coordinator notes the revoked keys in
// a file outside the market's folder, and revokes again any that the log has let back in.
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import type { Logger } from "pino";
import { z } from "zod";
import { messageOf, randomHex } from "#core";
import { publicKey, timeMs, VERSION } from "#protocol";
import type { Members } from "./members.js";
import { coalesce } from "./queues.js";

/** When the operator ordered each revocation. */
const noteFile = z.object({ version: z.literal(VERSION), revoked: z.record(publicKey, timeMs) });
type Revoked = z.infer<typeof noteFile>["revoked"];

export class RevocationWitness {
  /** Brings the log and the note into line. It never fails: what it could not do, it does when it is next called. */
  readonly reconcile = coalesce(() =>
    this.compare().catch((error: unknown) =>
      this.logger.warn({ cause: messageOf(error) }, "could not check the log for lost revocations"),
    ),
  );
  private revoked: Revoked | null;
  private isStale = true;
  private readonly path: string;
  private readonly members: Members;
  private readonly logger: Logger;

  private constructor(path: string, revoked: Revoked | null, members: Members, logger: Logger) {
    this.path = path;
    this.revoked = revoked;
    this.members = members;
    this.logger = logger;
    members.onChange(() => {
      this.isStale = true;
    });
  }

  /** Resolves once lost revocations are made good, so that no such member gets in first. */
  static async open(market: string, members: Members, logger: Logger): Promise<RevocationWitness> {
    const stateHome = process.env.XDG_STATE_HOME || join(homedir(), ".local", "state");
    const path = join(stateHome, "noisebid", `${market}.revoked.json`);
    const noted = await readFile(path, "utf8")
      .then((text) => noteFile.parse(JSON.parse(text)).revoked)
      .catch(() => null);
    if (noted === null && members.size > 0) {
      const lastMs = members.all().reduce((latest, { orderedAtMs }) => Math.max(latest, orderedAtMs), 0);
      logger.warn(
        `This machine has no note of the market's revocations. The log's last change of members was at ${new Date(lastMs).toISOString()}. ` +
          'If the log was restored from a backup, every later revocation is undone: check "noisebid members".',
      );
    }
    // A new market needs no note until it revokes someone.
    const witness = new RevocationWitness(path, noted ?? (members.size > 0 ? null : {}), members, logger);
    await witness.reconcile();
    return witness;
  }

  private async compare(): Promise<void> {
    const { members } = this;
    if (!this.isStale) return;
    for (const [key, orderedAtMs] of Object.entries(this.revoked ?? {})) {
      const entry = members.entry(key);
      if (!entry || entry.revoked || entry.orderedAtMs >= orderedAtMs) continue;
      this.logger.warn(
        { key, name: entry.name, revokedAt: new Date(orderedAtMs).toISOString() },
        "the log has lost a revocation, as after a restore from a backup: revoking the member again",
      );
      await members.revoke(key, orderedAtMs);
    }
    this.isStale = false;
    const revoked = Object.fromEntries(
      members.all().flatMap(({ key, revoked, orderedAtMs }) => (revoked ? [[key, orderedAtMs]] : [])),
    );
    if (JSON.stringify(revoked) === JSON.stringify(this.revoked)) return;
    this.revoked = revoked;
    await this.save().catch((error: unknown) =>
      this.logger.warn(
        { cause: messageOf(error) },
        "could not note the revocations, so a restore may undo them; set XDG_STATE_HOME to a folder that can be written",
      ),
    );
  }

  private async save(): Promise<void> {
    const draft = `${this.path}.${randomHex(4)}.tmp`;
    await mkdir(dirname(this.path), { recursive: true, mode: 0o700 });
    await writeFile(draft, JSON.stringify({ version: VERSION, revoked: this.revoked }), { flush: true });
    await rename(draft, this.path);
  }
}

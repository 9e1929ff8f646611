import { REQUEST_BURST, REQUESTS_PER_SECOND } from "#protocol";

/** A request counts once for every 4 KiB, or part of it. */
const BYTES_PER_REQUEST = 4096;
const BAN_MS = 30_000;

/** A token bucket that can run into debt. A member a whole burst in debt is flooding, not just busy. */
export class RateLimiter {
  private readonly buckets = new Map<string, { tokens: number; atMs: number }>();
  private readonly bannedUntilMs = new Map<string, number>();

  /** `flooding` is reported once, and starts the ban. */
  charge(member: string, bytes: number, now: number): "allowed" | "limited" | "flooding" | "banned" {
    if (this.isBanned(member, now)) return "banned";
    const bucket = this.buckets.get(member) ?? { tokens: REQUEST_BURST, atMs: now };
    const refilled = Math.min(
      REQUEST_BURST,
      bucket.tokens + ((now - bucket.atMs) * REQUESTS_PER_SECOND) / 1000,
    );
    const tokens = refilled - Math.max(1, Math.ceil(bytes / BYTES_PER_REQUEST));
    this.buckets.set(member, { tokens, atMs: now });
    if (tokens >= 0) return "allowed";
    if (tokens > -REQUEST_BURST) return "limited";
    this.ban(member, now);
    return "flooding";
  }

  ban(member: string, now: number): void {
    this.bannedUntilMs.set(member, now + BAN_MS);
  }

  isBanned(member: string, now: number): boolean {
    return now < (this.bannedUntilMs.get(member) ?? 0);
  }
}

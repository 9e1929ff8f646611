/**
 * Older servers let a member aim a message trace at any subject, the log's included (CVE-2026-33249),
 * and much older ones can let two writers pass one compare-and-set.
 */
export const OLDEST_BROKER = "2.12.6";

export const isNewEnough = (version: string): boolean =>
  /^\d/.test(version) && version.localeCompare(OLDEST_BROKER, "en", { numeric: true }) >= 0;

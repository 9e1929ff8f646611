/** Earlier servers can let two writers pass one compare-and-set in a cluster. */
export const OLDEST_BROKER = "2.12";

export function isNewEnough(version: string): boolean {
  const [major = 0, minor = 0] = version.split(".").map(Number);
  const [oldestMajor = 0, oldestMinor = 0] = OLDEST_BROKER.split(".").map(Number);
  return major > oldestMajor || (major === oldestMajor && minor >= oldestMinor);
}

import { hasCode, invalidInput, messageOf, type NoisebidError } from "./errors.js";
import { printable } from "./text.js";

const CAUSES = [
  ["ENOENT", "there is no such file or folder. Check the path"],
  ["EISDIR", "it is a folder. Name a file"],
  ["ENOTDIR", "part of the path is a file, not a folder. Check the path"],
  ["EEXIST", "a file is in the way. Choose another path"],
  ["EACCES", "permission is denied. Check its owner and mode"],
  ["EROFS", "the file system is read-only. Choose another path"],
  ["ENOSPC", "the disk is full. Free some space"],
] as const;

export function fileError(action: "read" | "write", path: string, error: unknown): NoisebidError {
  const cause = CAUSES.find(([code]) => hasCode(error, code))?.[1] ?? messageOf(error);
  return invalidInput(`Cannot ${action} ${printable(path)}: ${cause}.`);
}

// Preloaded into a process, it prints that process's peak memory in KiB as its last line.
import { readFileSync } from "node:fs";

process.on("exit", () => {
  // On Linux, maxRSS starts from the parent's size at the fork.
  if (process.platform !== "linux") return console.log(process.resourceUsage().maxRSS);
  console.log(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))![1]);
});

// Installs and builds whatever is missing or stale, so that every npm script works in a fresh clone.
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

/** @param {string} path */
const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));

/** @param {string} command @param {string[]} args */
function run(command, args) {
  // The child's stdout goes to stderr: ours belongs to the command that follows.
  // On Windows npm is a batch file, which only a shell can run.
  const shell = command === "npm" && process.platform === "win32";
  const line = shell ? [command, ...args].join(" ") : command;
  const { status, error } = spawnSync(line, shell ? [] : args, { stdio: ["ignore", 2, 2], shell });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

const manifest = readJson("package.json");
const locked = readJson("package-lock.json").packages;
const installed = Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }).every((name) => {
  const folder = `node_modules/${name}`;
  const file = `${folder}/package.json`;
  return existsSync(file) && readJson(file).version === locked[folder]?.version;
});

if (!installed) {
  console.error("Installing dependencies…");
  const whateverNpmWasAskedToDo = ["--include=dev", "--no-dry-run", "--no-global"];
  run("npm", [
    "ci",
    "--ignore-scripts",
    "--no-audit",
    "--no-fund",
    "--loglevel=error",
    ...whateverNpmWasAskedToDo,
  ]);
}
if (process.argv.includes("--clean")) rmSync("dist", { recursive: true, force: true });
run(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"]);
chmodSync(manifest.bin.noisebid, 0o755);

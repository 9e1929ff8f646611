// What the database is loaded with, and the flags by which an agent reads it.
import { createHash, createHmac, pbkdf2Sync, randomBytes } from "node:crypto";

export const PASSWORD_FILE = "database.password";
export const DATABASE_FLAGS = [
  ["--data", "postgres://agent@database/postgres?sslmode=disable"],
  ["--table", "athletes", "--password-file", PASSWORD_FILE],
].flat();

/** What PostgreSQL stores of a password (RFC 5803), so that the password itself never leaves the agent's volume. */
function scramVerifier(password: string): string {
  const [iterations, salt] = [4096, randomBytes(16)];
  const salted = pbkdf2Sync(password, salt, iterations, 32, "sha256");
  const key = (name: string): Buffer => createHmac("sha256", salted).update(name).digest();
  const storedKey = createHash("sha256").update(key("Client Key")).digest("base64");
  return `SCRAM-SHA-256$${iterations}:${salt.toString("base64")}$${storedKey}:${key("Server Key").toString("base64")}`;
}

/** One statement to a line, as PostgreSQL's single-user mode wants. */
export const schemaFor = (password: string): string => `\
CREATE TABLE athletes (age integer, height numeric, weight numeric, sex text);
COPY athletes FROM '/data/athletes.csv' (FORMAT csv, HEADER);
CREATE ROLE agent LOGIN PASSWORD '${scramVerifier(password)}';
REVOKE TEMPORARY ON DATABASE postgres FROM PUBLIC;
GRANT SELECT ON athletes TO agent;
`;

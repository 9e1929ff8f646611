// Sets up the agent that reads PostgreSQL, once. It cannot be done with the others, before the database runs.
import { existsSync } from "node:fs";
import { DATABASE_FLAGS } from "./database.js";
import { DATABASE_SITE, initProvider } from "./sites.js";

if (!existsSync("provider.json")) initProvider(".", DATABASE_SITE, DATABASE_FLAGS);

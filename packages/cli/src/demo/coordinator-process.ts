import { type CoordinatorOptions, startCoordinator } from "../../../../services/coordinator/src/index.js";
import { serveParent } from "../child-process.js";

serveParent<CoordinatorOptions>(async (options) => (await startCoordinator(options)).publicKey);

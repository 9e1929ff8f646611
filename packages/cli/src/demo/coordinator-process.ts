import { type CoordinatorOptions, startCoordinator } from "#coordinator";
import { serveParent } from "#system";

serveParent<CoordinatorOptions>(async (options) => (await startCoordinator(options)).publicKey);

export * from "./start-server.js";
export * from "./telemetry/create-logger.js";
export { isLoopback } from "./transport/addresses.js";

import { promisify } from "node:util";
import { Code, NamespaceService, QueueService, TimerService } from "@belfry/protocol";
import { serviceDefinition, statusOf } from "@belfry/protocol/grpc";
import { Server, ServerCredentials } from "@grpc/grpc-js";

const REFUSAL = {
  code: Code.FAILED_PRECONDITION,
  reason: "UPGRADE_UNDER_WAY",
  message: "Finish the upgrade.",
};
const CHANGING_MANY = [
  [QueueService, "redriveDeadLetters"],
  [QueueService, "deleteDeadLetters"],
  [TimerService, "cancelTimers"],
];
const NEW = [
  [QueueService, "deleteQueue"],
  [NamespaceService, "listSetAside"],
];

/**
 * Answers as a new replica does while release 1 has the partitions: it refuses what is new, and passes the rest of
 * these few calls on to `target`. Gives its address.
 */
export async function halfUpgraded({ onTestFinished }, target) {
  const server = new Server();
  for (const rpc of [...CHANGING_MANY, ...NEW]) {
    const [service, name] = rpc;
    const handler = ({ request }, answer) =>
      request.requestId || NEW.includes(rpc)
        ? answer(statusOf(REFUSAL))
        : target
            .rpc(service)
            [name](request)
            .then(
              (response) => answer(null, response),
              (error) => answer(statusOf(error)),
            );
    server.addService({ [name]: serviceDefinition(service)[name] }, { [name]: handler });
  }
  onTestFinished(() => server.forceShutdown());
  return `127.0.0.1:${await promisify(server.bindAsync.bind(server))("127.0.0.1:0", ServerCredentials.createInsecure())}`;
}

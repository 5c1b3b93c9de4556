import { BelfryError, Code } from "@belfry/protocol";
import { expect, test } from "vitest";
import { Connection } from "./connection.js";
import { toEndpoint } from "./connection-options.js";

test.for([
  ["Last error: Protocol error. Resolution note: ", "(Last error: Protocol error.). Something answers there"],
  ["Last error: connect ECONNREFUSED 127.0.0.1:1", "(ECONNREFUSED). Check the address"],
])("giving up after %j says what to do", ([message, expected]) => {
  const last = new BelfryError(
    { code: Code.UNAVAILABLE, reason: "UNAVAILABLE", message },
    { cause: message },
  );
  expect(new Connection(toEndpoint({}), "default").gaveUp(last).message).toContain(expected);
});

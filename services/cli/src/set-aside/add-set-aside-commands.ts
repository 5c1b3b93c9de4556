import type { Command } from "commander";
import { clientCommand } from "../client-command.js";
import { examples } from "../examples.js";
import { limitOption } from "../shared-options.js";

export function addSetAsideCommands(program: Command): void {
  const setAside = program
    .command("set-aside")
    .description("list and retry work that the server itself kept failing on")
    .addHelpText("after", examples("belfry set-aside list"));
  const actions = (): Promise<typeof import("./set-aside-actions.js")> => import("./set-aside-actions.js");

  clientCommand(setAside, "list", async () => (await actions()).listSetAside)
    .description("list what is set aside in the namespace, with the cause of each")
    .addOption(limitOption())
    .addHelpText("after", examples("belfry set-aside list"));
  clientCommand(setAside, "retry [keys...]", async () => (await actions()).retrySetAside)
    .description("try it again; what fails again is set aside again")
    .option("--all", "all that is set aside in the namespace")
    .addHelpText(
      "after",
      examples("belfry set-aside retry 3f9a1c07d2b84e6a5c10", "belfry set-aside retry --all"),
    );
}

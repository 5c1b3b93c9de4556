import type { Command } from "commander";
import { clientCommand } from "../client-command.js";
import { examples } from "../examples.js";
import { limitOption, requestIdOption, timeoutOption } from "../shared-options.js";

export function addPipelineCommands(program: Command): void {
  const pipeline = program
    .command("pipeline")
    .description("store and inspect pipelines")
    .addHelpText("after", examples("belfry pipeline put order.yaml"));
  const actions = (): Promise<typeof import("./pipeline-actions.js")> => import("./pipeline-actions.js");

  clientCommand(pipeline, "put <file>", async () => (await actions()).putPipeline)
    .description(
      "store a pipeline from a YAML or JSON file, or - for stdin; the same tree again changes nothing",
    )
    .option("--encoding <name>", "the file's encoding, if it cannot be told")
    .addHelpText("after", examples("belfry pipeline put order.yaml"));
  clientCommand(pipeline, "get <name>", async () => (await actions()).getPipeline)
    .description("print a pipeline as YAML that put reads")
    .option("--at <version>", "this version (default: the latest)")
    .addHelpText("after", examples("belfry pipeline get order --at 1"));
  clientCommand(pipeline, "list", async () => (await actions()).listPipelines)
    .description("list pipelines")
    .addOption(limitOption())
    .addHelpText("after", examples("belfry pipeline list"));
  clientCommand(pipeline, "graph <name>", async () => (await actions()).graphPipeline)
    .description("draw a pipeline as a tree")
    .option("--at <version>", "this version (default: the latest)")
    .option("--mermaid", "as a Mermaid flowchart")
    .addHelpText("after", examples("belfry pipeline graph order --mermaid"));
  clientCommand(pipeline, "delete <name>", async () => (await actions()).deletePipeline)
    .description(
      "delete a pipeline with all its versions, unless an execution, a timer or a pipeline uses it",
    )
    .option("--dry-run", "say whether it could be deleted, and change nothing")
    .addOption(requestIdOption())
    .addHelpText("after", examples("belfry pipeline delete order --dry-run"));
  pipeline
    .command("schema")
    .description("print the JSON Schema of a pipeline file, for editors")
    .addHelpText("after", examples("belfry pipeline schema"))
    .action(
      async () =>
        void process.stdout.write(
          `${JSON.stringify((await import("./file-schema.js")).fileSchema(), null, 2)}\n`,
        ),
    );
}

export function addExecutionCommands(program: Command): void {
  const execution = program
    .command("execution")
    .description("start and steer runs of pipelines")
    .addHelpText("after", examples("belfry execution get order-7"));
  const actions = (): Promise<typeof import("./execution-actions.js")> => import("./execution-actions.js");

  clientCommand(execution, "start <pipeline>", async () => (await actions()).startExecution)
    .description("start an execution; starting its id again changes nothing")
    .option("--id <id>", "its id (default: a new one)")
    .option("--input <text>", "the root's input")
    .option("--at <version>", "this version of the pipeline (default: the latest)")
    .addHelpText("after", examples(`belfry execution start order --id order-7 --input '{"sku":"lamp"}'`));
  clientCommand(execution, "get <id>", async () => (await actions()).getExecution)
    .description("show an execution, and its tree with each node's state, attempts and time")
    .addHelpText("after", examples("belfry execution get order-7"));
  clientCommand(execution, "list", async () => (await actions()).listExecutions)
    .description("list executions, newest first")
    .option("--pipeline <name>", "only this pipeline's")
    .option("--state <states>", "only running, succeeded, failed or cancelled ones, with commas between")
    .addOption(limitOption())
    .addHelpText("after", examples("belfry execution list --state failed"));
  clientCommand(execution, "wait <id>", async () => (await actions()).waitExecution)
    .description("wait until it has finished; the exit code is 1 unless it succeeded")
    .addOption(timeoutOption())
    .addHelpText("after", examples("belfry execution wait order-7 --timeout 1m"));
  clientCommand(execution, "signal <id> <signal>", async () => (await actions()).signalExecution)
    .description("send a signal, which is kept if it comes early")
    .option("--payload <text>", "its payload")
    .addHelpText("after", examples("belfry execution signal order-7 approval"));
  clientCommand(execution, "cancel <id>", async () => (await actions()).cancelExecution)
    .description("cancel an execution; its compensations run")
    .addHelpText("after", examples("belfry execution cancel order-7"));
}

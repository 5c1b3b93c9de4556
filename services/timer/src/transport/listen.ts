import type { Logger } from "pino";
import type { Certificates } from "../access/certificates.js";
import { Dispatcher } from "./dispatcher.js";
import { openGrpcPort } from "./grpc-port.js";
import type { Implementation } from "./handlers.js";
import { openHttpPort } from "./http-port.js";
import type { Transcoder } from "./json-request.js";

export interface ListenOptions {
  /** Reads a large JSON body off the thread. */
  readonly transcode?: Transcoder | undefined;
  readonly host: string;
  /** For gRPC. 0 picks a free port. */
  readonly port: number;
  /** For probes, metrics and JSON. 0 picks a free port. */
  readonly httpPort: number;
  readonly implementations: readonly Implementation[];
  /** Decides `/readyz` and gRPC health. It holds back no call. */
  isReady(): boolean;
  metrics(): Promise<{ contentType: string; body: string }>;
  /** Names by which the HTTP port may be called, besides loopback's. */
  readonly allowedHosts?: readonly string[] | undefined;
  /** The dashboard's files, to serve on the HTTP port. */
  readonly dashboardDirectory?: URL | undefined;
  /** For both ports. */
  readonly certificates?: Certificates | undefined;
  readonly log: Logger;
}

export interface Listener {
  readonly port: number;
  readonly httpPort: number;
  /** Ends every open call with UNAVAILABLE. Connections still open `withinMs` from now are cut. */
  close(withinMs: number): Promise<void>;
}

/** Serves the same handlers over gRPC on one port, and as JSON on another. */
export async function listen(options: ListenOptions): Promise<Listener> {
  const dispatcher = new Dispatcher(options.log);
  const grpc = await openGrpcPort(dispatcher, options);
  const http = await openHttpPort(dispatcher, options).catch(async (error: unknown) => {
    await grpc.close(0);
    throw error;
  });
  return {
    port: grpc.port,
    httpPort: http.port,
    async close(withinMs) {
      dispatcher.close();
      await Promise.all([grpc.close(withinMs), http.close(withinMs)]);
    },
  };
}

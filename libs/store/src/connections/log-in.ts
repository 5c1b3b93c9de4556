import type { Socket } from "node:net";
import { TLSSocket } from "node:tls";
import pg from "pg";
import type { Route } from "./open-socket.js";
import { findPassword } from "./url/find-password.js";
import type { Destination } from "./url/read-destination.js";

/** Positions, epochs and milliseconds stay far below 2^53. */
const TYPES = new pg.TypeOverrides();
TYPES.setTypeParser(pg.types.builtins.INT8, Number);

/** pg does keep what BackendKeyData said, though its types omit it. */
export type Client = pg.Client & { readonly processID: number; readonly secretKey: number };

/** Hands pg a socket that is already open, since it can neither fall back from TLS nor try several hosts. */
export async function logIn({ destination, host }: Route, socket: Socket): Promise<Client> {
  const { user, database, password, passwordFile, options, channelBinding } = destination;
  const client = new pg.Client({
    stream: () => Object.assign(socket, { connect: () => process.nextTick(() => socket.emit("connect")) }),
    ssl: false,
    sslnegotiation: "postgres",
    user,
    database,
    password: () => password ?? findPassword(passwordFile, [host.name, String(host.port), database, user]),
    enableChannelBinding: socket instanceof TLSSocket && channelBinding !== "disable",
    application_name: destination.applicationName,
    options,
    types: TYPES,
  });
  // A connection that dies fails its statement, or is dropped if idle. Unheard, it would end the process.
  client.on("error", () => {});
  guardAuthentication(client, socket, destination);
  const loggedIn = client.connect();
  containParser(socket);
  await loggedIn;
  if (socket.errored) throw socket.errored;
  return client as Client;
}

/** These listeners come before pg's own, so a refusal closes the socket before any password is sent. */
function guardAuthentication({ connection }: pg.Client, socket: Socket, destination: Destination): void {
  let state: "unasked" | "asked" | "proving" = "unasked";
  const refuse = (message: string): void => void socket.destroy(new Error(message));
  const check = (method: string, isBound: boolean): void => {
    if (!destination.authMethods.includes(method))
      refuse(`require_auth: the server's method is ${method}, which is not among those allowed.`);
    else if (destination.channelBinding === "require" && !isBound)
      refuse("channel_binding: it is required, and the server does not offer it. It needs TLS and SCRAM.");
    state = method === "scram-sha-256" ? "proving" : "asked";
  };
  connection
    .on("authenticationCleartextPassword", () => check("password", false))
    .on("authenticationMD5Password", () => check("md5", false))
    .on("authenticationSASL", ({ mechanisms }: { mechanisms: string[] }) =>
      check("scram-sha-256", socket instanceof TLSSocket && mechanisms.includes("SCRAM-SHA-256-PLUS")),
    )
    .on("authenticationSASLFinal", () => {
      state = "asked";
    })
    .once("readyForQuery", () => {
      if (state === "unasked") check("none", false);
      else if (state === "proving") refuse("the server did not prove that it knows the password.");
    });
}

/** pg's parser throws from a listener when a server asks for GSSAPI, which would end the process. */
function containParser(socket: Socket): void {
  const parse = socket.listeners("data").at(-1) as (bytes: Buffer) => void;
  socket.off("data", parse).on("data", (bytes) => {
    try {
      parse(bytes);
    } catch (cause) {
      const message = String(cause).includes("Unknown authentication")
        ? "the server asks for GSSAPI or SSPI, which Belfry lacks. Let it log in by password or certificate."
        : "the server's answer could not be read.";
      socket.destroy(new Error(message, { cause }));
    }
  });
}

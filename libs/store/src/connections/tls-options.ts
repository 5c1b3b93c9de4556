import { readdir, readFile } from "node:fs/promises";
import { isIP } from "node:net";
import { join } from "node:path";
import { type ConnectionOptions, checkServerIdentity, type PeerCertificate } from "node:tls";
import type { Tls } from "./url/read-tls.js";

const REVOCATION_LIST = /-----BEGIN X509 CRL-----.*?-----END X509 CRL-----/gs;
/** As `openssl rehash` names them. */
const HASHED_LIST = /^[0-9a-f]{8}\.r\d+$/;

/** Reads the files anew for each connection, so that they can be replaced under a running server. */
export async function tlsOptions(tls: Tls, name: string): Promise<ConnectionOptions> {
  const { verifies, rootFile, client, minVersion, maxVersion } = tls;
  return {
    host: name,
    servername: tls.sendsName && !isIP(name) ? name : undefined,
    ALPNProtocols: ["postgresql"],
    minVersion,
    maxVersion,
    rejectUnauthorized: verifies !== "nothing",
    checkServerIdentity: (_, certificate) => (verifies === "name" ? checkName(name, certificate) : undefined),
    ca: rootFile && (await readFile(rootFile)),
    crl: verifies === "nothing" ? undefined : await revocationLists(tls),
    ...(client && {
      cert: await readFile(client.certFile),
      key: await readFile(client.keyFile),
      passphrase: client.passphrase,
    }),
  };
}

/** libpq, unlike Node, also finds an IP address among the DNS names, or in the common name. */
function checkName(name: string, certificate: PeerCertificate): Error | undefined {
  const others = certificate.subjectaltname?.split(", ") ?? [];
  const isCommonName = certificate.subject?.CN === name && !others.some((each) => each.startsWith("IP "));
  if (isIP(name) && (isCommonName || others.includes(`DNS:${name}`))) return undefined;
  return checkServerIdentity(name, certificate);
}

/** One at a time, because Node reads only the first of a file. */
async function revocationLists({ crlFile, crlDirectory }: Tls): Promise<string[] | undefined> {
  if (!crlFile && !crlDirectory) return undefined;
  const hashed = crlDirectory ? (await readdir(crlDirectory)).filter((name) => HASHED_LIST.test(name)) : [];
  const files = [...(crlFile ? [crlFile] : []), ...hashed.map((name) => join(crlDirectory ?? "", name))];
  const texts = await Promise.all(files.map((file) => readFile(file, "utf8")));
  const lists = texts.join("\n").match(REVOCATION_LIST);
  if (!lists) throw new Error(`sslcrl: there is no revocation list in ${crlFile ?? crlDirectory}.`);
  return lists;
}

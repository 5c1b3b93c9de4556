import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/**
 * Writes `ca.crt` and what it has signed: `server` for the name db.test, and `client` for the role "certified",
 * with `locked.key` under the password "open". `revoked.crl` has the server and `empty.crl` nothing.
 * `other.crt` has signed only itself.
 */
export function writeCertificates(cwd: string): void {
  const openssl = (line: string) => execFileSync("openssl", line.split(" "), { cwd, stdio: "pipe" });
  const issue = (file, name, more = "") => {
    const key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";
    openssl(`req -x509 ${key} -keyout ${file}.key -out ${file}.crt -subj /CN=${name}${more}`);
  };
  issue("ca", "authority");
  issue("other", "127.0.0.1");
  const signed = " -CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE";
  issue("server", "server", `${signed} -addext subjectAltName=DNS:db.test`);
  issue("client", "certified", signed);
  openssl("pkey -in client.key -out locked.key -aes256 -passout pass:open");
  chmodSync(join(cwd, "locked.key"), 0o600);

  writeFileSync(join(cwd, "index"), "");
  writeFileSync(
    join(cwd, "ca.conf"),
    "[ca]\ndefault_ca=a\n[a]\ndatabase=index\ndefault_md=sha256\ndefault_crl_days=1\n",
  );
  const authority = "ca -config ca.conf -cert ca.crt -keyfile ca.key";
  openssl(`${authority} -gencrl -out empty.crl`);
  openssl(`${authority} -revoke server.crt`);
  openssl(`${authority} -gencrl -out revoked.crl`);
  mkdirSync(join(cwd, "lists"));
  openssl(`${authority} -gencrl -out lists/revoked.crl`);
  openssl("rehash lists");
}

// A folder for the tests to build a network in, and the servers that they start on it.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const stoop = process.env.STOOP ?? here("../target/debug/stoop");
export const DEMO = ["--gtfs", here("../fixtures/demo/gtfs.zip"), "--osm", here("../fixtures/demo/streets.osm.pbf")];

export class Desk {
  folder = mkdtempSync(join(tmpdir(), "stoop-web-"));
  servers = [];

  build(...flags) {
    execFileSync(stoop, ["build", ...flags, "--shortcuts", "none", "--out", "network"], { cwd: this.folder, stdio: "pipe" });
  }

  /** Returns its address. */
  async serve(...flags) {
    const server = spawn(stoop, ["serve", join(this.folder, "network"), "--listen", "127.0.0.1:0", ...flags]);
    this.servers.push(server);
    return String(await once(server.stdout, "data")).match(/http:\S+/)[0];
  }

  clear() {
    this.servers.forEach((server) => server.kill());
    rmSync(this.folder, { recursive: true });
  }
}

// Starts real nodes and gateways on loopback. Each ends with its test.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { HDNodeWallet, parseUnits } from 'ethers';
import WebSocket from 'ws';

const here = path.dirname(fileURLToPath(import.meta.url));
export const root = path.resolve(here, '../..');
export const txgateProgram = path.join(process.env.TXGATE_BUILD ?? path.join(root, 'build'), 'bin/txgate');

/** The program itself, not npm's launcher, so that killing it works. */
export const foundry = (name) => path.join(
  here, `node_modules/@foundry-rs/${name}-linux-${os.arch() === 'x64' ? 'amd64' : os.arch()}/bin/${name}`);

export async function waitFor(what, condition) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(25)) {
    const result = await condition();
    if (result) return result;
  }
  assert.fail(`gave up waiting for ${what}`);
}

export function scratch(t) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'txgate-test-'));
  t.after(() => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

export async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Resolves once the program has printed something that matches `ready`. */
export async function start(t, program, args, ready, env = {}) {
  const child = spawn(program, args.map(String), { env: { ...process.env, ...env } });
  const running = { child, output: '', exit: once(child, 'close') };
  running.stop = async (signal = 'SIGKILL') => { child.kill(signal); return (await running.exit)[0]; };
  t.after(() => running.stop());
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => { running.output += data; });
  running.match = await waitFor(program, () => {
    assert.equal(child.exitCode, null, running.output);
    return running.output.match(ready);
  });
  return running;
}

const wallets = HDNodeWallet.fromPhrase(`${'test '.repeat(11)}junk`, '', "m/44'/60'/0'/0");
/** One of anvil's funded accounts. */
export const wallet = (number) => wallets.deriveChild(number);

export async function anvil(t, ...args) {
  const port = args.includes('--port') ? [] : ['--port', 0];
  const node = await start(t, foundry('anvil'), [...port, ...args], /Listening on (\S+)\n/);
  return Object.assign(node, { url: `http://${node.match[1]}`, key: wallet(0).privateKey });
}

export async function geth(t) {
  const node = await start(t, path.join(root, 'build/bin/txgate-devnode'),
    ['-ungated', '-port', 0, '-block-seconds', 1], /rpc +(\S+)[^]*key +(\S+)\n/);
  return Object.assign(node, { url: node.match[1], key: node.match[2] });
}

/** With the config lines that make a gateway a member of its fleet. */
export async function redis(t) {
  const port = await freePort();
  const server = await start(t, 'redis-server', ['--port', port, '--bind', '127.0.0.1', '--save', ''], /Ready to accept/);
  return Object.assign(server, { port, toml: `cluster.redis_url = "redis://127.0.0.1:${port}"\ncluster.timeout_ms = 2000\n` });
}

/** It must end cleanly, which under the sanitizers also shows that nothing leaked. */
export async function gateway(t, upstream, toml = '', { args = [], env = {} } = {}) {
  let running;
  t.after(async () => assert.ok(await running.stop('SIGTERM') === 0 || running.child.signalCode === 'SIGKILL', running.output));
  const folder = scratch(t);
  const config = path.join(folder, 'txgate.toml');
  const state = path.join(folder, 'state');
  fs.writeFileSync(config, toml);
  running = await start(t, txgateProgram, ['serve', '--upstream', upstream, '--listen', '127.0.0.1:0',
    '--admin-listen', '127.0.0.1:0', '--config', config, '--state', state, ...args],
  /metrics on (\S+)\n.*listening on (\S+) /, env);
  const metrics = async () => (await request(running.match[1], { method: 'GET' })).text;
  return Object.assign(running, {
    url: running.match[2], config, metrics,
    metric: async (name) => Number((await metrics()).split('\n').find((line) => line.startsWith(`txgate_${name} `)).split(' ').pop()),
    command: (...words) => JSON.parse(execFileSync(txgateProgram, [...words, '--state', state, '--format', 'json'])),
  });
}

export function request(url, { body = '', method = 'POST', headers = {}, ...options } = {}) {
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  return new Promise((resolve, reject) => {
    http.request(url, { method, agent: false, ...options, headers: { 'Content-Type': 'application/json', 'Content-Length': Buffer.byteLength(text), ...headers } },
      async (response) => {
        const answer = Buffer.concat(await response.toArray()).toString();
        resolve({ status: response.statusCode, reason: response.statusMessage, headers: response.headers, text: answer, json: () => JSON.parse(answer) });
      }).on('error', reject).end(text);
  });
}

export const call = (method, params = [], id = 1) => ({ jsonrpc: '2.0', id, method, params });
export const rpc = async (url, method, ...params) => (await request(url, { body: call(method, params) })).json();
export const send = (url, raw) => rpc(url, 'eth_sendRawTransaction', raw);

/** A transfer on anvil's chain. */
export const signed = (number, nonce, { gwei = '2', ...fields } = {}) => wallet(number).signTransaction({
  chainId: 31337, type: 0, nonce, gasLimit: 21_000, gasPrice: parseUnits(gwei, 'gwei'), to: wallet(9).address, ...fields,
});

export async function socket(t, url) {
  const ws = new WebSocket(url.replace('http', 'ws'));
  t.after(() => ws.terminate());
  const messages = [];
  ws.on('message', (data) => messages.push(JSON.parse(data)));
  const closed = new Promise((resolve) => ws.on('close', (code, reason) => resolve([code, String(reason)])));
  await once(ws, 'open');
  ws.on('error', () => {});
  const next = () => waitFor('a message', () => messages.shift());
  const ask = (body) => { ws.send(typeof body === 'string' ? body : JSON.stringify(body)); return next(); };
  return { ws, messages, closed, next, ask };
}

/**
 * Stands between a gateway and a real node, to watch and to make faults. `relay.fault`, if set,
 * gets each request first, and returns true if it has dealt with it.
 */
export async function relay(t, node, tls) {
  const made = { seen: [], fault: null };
  const handle = async (incoming, response) => {
    const body = Buffer.concat(await incoming.toArray()).toString();
    const seen = { body, path: incoming.url, headers: incoming.headers, forward: () => request(node.url, { body }) };
    made.seen.push(seen);
    if (await made.fault?.(seen, response)) return;
    await seen.forward().then(({ text }) => response.end(text), () => response.destroy());
  };
  const server = (tls ? https.createServer(tls, handle) : http.createServer(handle)).listen(0, '127.0.0.1');
  server.on('upgrade', (incoming, client) => {
    const onward = net.connect(new URL(node.url).port, '127.0.0.1');
    onward.write(`GET / HTTP/1.1\r\n${Object.entries(incoming.headers).map((header) => `${header.join(': ')}\r\n`).join('')}\r\n`);
    client.on('error', () => {}).pipe(onward).on('error', () => {}).pipe(client);
  });
  t.after(() => { server.close(); server.closeAllConnections(); });
  await once(server, 'listening');
  return Object.assign(made, { url: `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}` });
}

export const isSend = ({ body }) => body.includes('eth_sendRaw');

/** With this, a balance is a plain sum: a quota refills by 1 a second, up to 10^8. */
export const noRefill = 'quota.refill_blocks_per_second = 1e-9\nquota.burst_seconds = 1e8\n';

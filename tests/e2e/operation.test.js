// Bad input, faults, and running the gateway.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { test } from 'node:test';
import { anvil, call, freePort, gateway, isSend, noRefill, relay, request, root, rpc, scratch, send, signed, socket, txgateProgram, waitFor, wallet } from './harness.js';

/** Writes raw bytes, and returns all that comes back until the gateway closes. */
async function exchange(gate, bytes) {
  const connection = net.connect(new URL(gate.url).port, '127.0.0.1');
  connection.write(bytes);
  return Buffer.concat(await connection.toArray()).toString();
}

const health = async (gate) => (await request(`${gate.url}/health`, { method: 'GET' })).status;

test('each stated limit gives a clear refusal', async (t) => {
  const gate = await gateway(t, (await anvil(t)).url, `[gateway]
    max_body_bytes = 100000
    max_batch_calls = 3
    max_response_bytes = 2000
    idle_timeout_ms = 300
    client_timeout_ms = 300`);
  const messageOf = async (body) => [(await request(gate.url, { body })).json()].flat()[0].error.message;
  assert.match(await messageOf(Array(4).fill(call('eth_chainId'))), /at most 3 calls/);
  assert.match(await messageOf('['.repeat(100) + ']'.repeat(100)), /64 levels/);
  assert.match(await messageOf('{"id":1x,"method":"eth_chainId"}'), /not a number/);
  assert.match(await messageOf(Array(3).fill(call('eth_getBlockByNumber', ['latest', false]))), /max_response_bytes/);
  assert.match(await messageOf(call('eth_sign')), /not available/);
  assert.equal((await request(gate.url, { body: 'x'.repeat(3_000_000) })).status, 413);
  assert.equal((await request(gate.url, { headers: { 'X-Long': 'x'.repeat(20_000) } })).status, 431);
  assert.equal((await request(gate.url, { headers: { 'Content-Encoding': 'gzip' } })).status, 415);
  assert.match(await exchange(gate, 'nonsense\r\n\r\n'), /^HTTP\/1.1 400/);
  assert.equal(await exchange(gate, ''), '');
  assert.equal(await exchange(gate, 'POST / HTTP/1.1\r\nContent-Length: 50\r\n\r\n{'), '');
  const client = await socket(t, gate.url);
  client.ws.send('x'.repeat(200_000));
  assert.equal((await client.closed)[0], 1009);
});

test('chunked, pipelined and 100-continue requests work', async (t) => {
  const gate = await gateway(t, (await anvil(t)).url);
  const body = JSON.stringify(call('eth_chainId'));
  const responses = await exchange(gate, `POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n${body.length.toString(16)}\r\n${body}\r\n0\r\n\r\n`
    + `POST / HTTP/1.1\r\nConnection: close\r\nExpect: 100-continue\r\nContent-Length: 20000\r\n\r\n${body.padEnd(20_000)}`);
  assert.equal(responses.match(/"0x7a69"/g).length, 2);
  assert.match(responses, /100 Continue/);
});

test('a subscriber that stops reading is dropped', async (t) => {
  const gate = await gateway(t, (await anvil(t)).url, 'gateway.max_response_bytes = 100000\nusage.enabled = false\ngateway.local_peers = ["127.0.0.1"]');
  const { ws } = await socket(t, gate.url);
  ws.pause();
  const batch = JSON.stringify(Array(200).fill(call('txgate_fee')));
  await waitFor('the drop', async () => {
    for (let i = 0; i < 20; i++) ws.send(batch);
    return await gate.metric('gateway_connections') === 0;
  });
});

test('while the node is down clients are told and lose nothing, and then service resumes', async (t) => {
  const port = await freePort();
  const node = await anvil(t, '--port', port);
  const gate = await gateway(t, `http://user:hunter2@127.0.0.1:${port}/?key=hunter2`, `${noRefill}gateway.poll_ms = 50`);
  gate.command('quota', 'reset', wallet(1).address);
  await send(gate.url, await signed(1, 0));
  const balance = () => gate.command('quota', 'show', wallet(1).address).stored_balance;
  const before = balance();
  const subscriber = await socket(t, gate.url);
  await subscriber.ask(call('eth_subscribe', ['newHeads']));

  await node.stop();
  assert.equal((await subscriber.closed)[0], 1012);
  for (let i = 0; i < 30; i++) {
    const { error } = await send(gate.url, await signed(1, 1));
    assert.ok(error.data.rule === 'upstream' && /refused; the transaction was not sent/.test(error.message), error.message);
  }
  assert.equal(balance(), before);
  await waitFor('bad health', async () => await health(gate) === 503);
  assert.ok(gate.output.split('\n').length < 8 && !gate.output.includes('hunter2'), gate.output);

  await anvil(t, '--port', port);
  assert.ok((await send(gate.url, await signed(1, 1))).result);
  await waitFor('good health', async () => await health(gate) === 200);
});

test("the node's own throttle and its silence are not blamed on the client", async (t) => {
  const faulty = await relay(t, await anvil(t));
  const gate = await gateway(t, faulty.url, 'gateway.upstream_timeout_ms = 1000');
  faulty.fault = (seen, response) => response.writeHead(429).end('slow down');
  const response = await request(gate.url, { body: call('eth_chainId') });
  assert.deepEqual([response.status, response.json().error.data.rule], [200, 'upstream']);
  faulty.fault = () => true;
  assert.match((await rpc(gate.url, 'eth_chainId')).error.message, /did not answer in time/);
});

test('https and wss upstreams are verified', async (t) => {
  const [key, cert] = ['key', 'cert'].map((name) => path.join(scratch(t), name));
  execFileSync('openssl', ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1', '-keyout', key, '-out', cert], { stdio: 'pipe' });
  const secure = await relay(t, await anvil(t), { key: fs.readFileSync(key), cert: fs.readFileSync(cert) });
  const trusting = { env: { SSL_CERT_FILE: cert } };
  for (const [nonce, scheme] of ['https', 'wss'].entries()) {
    const gate = await gateway(t, secure.url.replace('https://', `${scheme}://me:p%40ss@`), '', trusting);
    const client = await socket(t, gate.url);
    const { result: id } = await client.ask(call('eth_subscribe', ['newHeads']));
    assert.ok((await send(gate.url, await signed(1, nonce))).result);
    assert.equal((await client.next()).params.subscription, id);
  }
  assert.equal(secure.seen[0].headers.authorization, `Basic ${btoa('me:p@ss')}`);
  for (const gate of [await gateway(t, secure.url), await gateway(t, secure.url.replace('127.0.0.1', 'localhost'), '', trusting)]) {
    assert.match((await rpc(gate.url, 'eth_chainId')).error.message, /certificate verify failed/);
  }
});

test('only listed web pages may call', async (t) => {
  const gate = await gateway(t, (await anvil(t)).url, 'gateway.cors_origins = ["https://app.example.org"]');
  const preflight = await request(gate.url, { method: 'OPTIONS', headers: { Origin: 'https://app.example.org', 'Access-Control-Request-Headers': 'content-type' } });
  assert.deepEqual([preflight.status, preflight.headers['access-control-allow-origin'], preflight.headers['access-control-allow-headers']],
    [204, 'https://app.example.org', 'content-type']);
  assert.equal((await request(gate.url, { body: call('eth_chainId'), headers: { Origin: 'https://other.example.org' } })).status, 403);
});

test('promtool accepts the metrics, which only the admin listener serves', async (t) => {
  const gate = await gateway(t, (await anvil(t)).url, `throttle.definitions = "${root}/examples/evm-throttles.json"\nthrottle.gas_per_second = 1e9`);
  await send(gate.url, await signed(1, 0));
  const checked = spawnSync('promtool', ['check', 'metrics'], { input: await gate.metrics(), encoding: 'utf8' });
  assert.equal(checked.status, 0, checked.stderr);
  assert.equal(await gate.metric('limiter_requests_total{limiter_id="general"}'), 1);
  assert.equal((await request(`${gate.url}/metrics`, { method: 'GET' })).status, 404);
});

test('SIGHUP reloads, and a bad config leaves the old one', async (t) => {
  const gate = await gateway(t, (await anvil(t)).url);
  for (const [toml, logged] of [['gateway.allow_methods = ["txpool_*"]', 'reloaded'], ['gateway.allow = 1', 'old config stays']]) {
    fs.writeFileSync(gate.config, toml);
    gate.child.kill('SIGHUP');
    await waitFor(logged, () => gate.output.includes(logged));
    assert.ok((await rpc(gate.url, 'txpool_status')).result);
  }
});

test('SIGTERM lets running requests end', async (t) => {
  const slow = await relay(t, await anvil(t));
  const gate = await gateway(t, slow.url);
  let release;
  slow.fault = (seen) => isSend(seen) && new Promise((resolve) => { release = resolve; });
  const { closed } = await socket(t, gate.url);
  const sending = send(gate.url, await signed(1, 0));
  await waitFor('the send', () => release);
  gate.child.kill('SIGTERM');
  assert.equal((await closed)[0], 1001);
  await assert.rejects(once(net.connect(new URL(gate.url).port, '127.0.0.1'), 'connect'), { code: 'ECONNREFUSED' });
  release();
  assert.ok((await sending).result);
  assert.equal((await gate.exit)[0], 0);
});

test('a wrong start names its cause', async (t) => {
  const node = await anvil(t);
  for (const [args, status, cause] of [[[], 2, /--upstream/], [['--upstream', 'localhost:8545'], 2, /http:\/\//],
    [['--upstream', node.url, '--listen', node.match[1]], 1, /already in use/]]) {
    const done = spawnSync(txgateProgram, ['serve', ...args], { encoding: 'utf8' });
    assert.equal(done.status, status);
    assert.match(done.stderr, cause);
  }
});

// Mixed traffic, rude clients and a node that keeps restarting. tools/test runs it under the
// sanitizers, for 15 s, or for 5 minutes with TXGATE_LONG=1.
import assert from 'node:assert/strict';
import net from 'node:net';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import WebSocket from 'ws';
import { anvil, call, freePort, gateway, redis, request, send, signed, waitFor } from './harness.js';

const seconds = process.env.TXGATE_LONG ? 300 : 15;

test('the gateway outlives a soak, and is left with nothing', async (t) => {
  const port = await freePort();
  const startNode = () => anvil(t, '--port', port, '--block-time', 0.1);
  let node = await startNode();
  const gate = await gateway(t, node.url, `${(await redis(t)).toml}usage.enabled = false
    gateway.client_timeout_ms = 400
    gateway.idle_timeout_ms = 600
    gateway.poll_ms = 50`);
  const endMs = Date.now() + seconds * 1000;
  const repeat = async (work) => { for (let round = 0; Date.now() < endMs; round++) await work(round); };
  const counts = { results: 0, errors: 0 };
  const count = (response) => { for (const { error } of [response].flat()) counts[error ? 'errors' : 'results']++; };

  const rude = async (bytes, lingerMs) => {
    const connection = net.connect(new URL(gate.url).port, '127.0.0.1').on('error', () => {});
    connection.write(bytes);
    await sleep(lingerMs);
    connection.resetAndDestroy();
  };
  const post = (body) => `POST / HTTP/1.1\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
  const subscribe = async (round) => {
    const ws = new WebSocket(gate.url.replace('http', 'ws')).on('error', () => {});
    ws.on('open', () => {
      for (const topic of ['newHeads', 'txgate_fee', 'newPendingTransactions']) ws.send(JSON.stringify(call('eth_subscribe', [topic])));
      ws.send(JSON.stringify(Array(20).fill(call('eth_getBlockByNumber', ['latest', true]))));
      if (round % 3 === 0) ws.pause();
    });
    await sleep((round * 37) % 400);
    if (round % 2 === 0) ws.close();
    await sleep(round % 5);
    ws.terminate();
  };

  await Promise.all([
    repeat(async (round) => count(await send(gate.url, await signed(round % 5, Math.floor(round / 5) % 20)))),
    repeat(async () => {
      const response = await request(gate.url, { body: [call('eth_gasPrice'), call('txgate_fee'), call('eth_blockNumber')] });
      if (response.status === 200) count(response.json());
      await sleep(5);
    }),
    repeat((round) => rude(post('{"method":"eth_chainId","id":1}').slice(0, round % 70), (round * 53) % 700)),
    repeat(async (round) => rude(post(JSON.stringify(call('eth_sendRawTransaction', [await signed(6, round)]))), round % 10)),
    repeat(subscribe),
    repeat(subscribe),
    repeat(async () => {
      await sleep(2000);
      gate.child.kill('SIGHUP');
      await node.stop();
      await sleep(300);
      node = await startNode();
    }),
  ]);

  assert.ok(counts.results > 100 && counts.errors > 0, JSON.stringify(counts));
  await waitFor('every connection to end', async () => await gate.metric('gateway_connections') === 0);
  assert.equal(await gate.metric('limiter_tracked_items{limiter_id="general",limiting_type="concurrency"}'), 0);
  assert.ok((await send(gate.url, await signed(8, 0, { gwei: '1000' }))).result);
  assert.doesNotMatch(gate.output, /unexpected fault/);
});

// The scripts that run inside Redis. The first three repeat QuotaLedger and AccountTable::clean,
// operation for operation, so that a fleet decides bit for bit as one gate would.
//
// Numbers go in and out as little-endian doubles. docs/fleets.md gives the keys and values.
#pragma once

#include <array>
#include <string_view>

namespace txgate {

inline constexpr std::string_view kScriptPrelude = R"lua(
local PERMANENT = 65535

local function parse(value)
  if not value then return nil end
  local balance, stamp, received_only, uses = struct.unpack('<ddBH', value)
  return {balance = balance, stamp = stamp, received_only = received_only, uses = uses}
end

local function pack(entry)
  return struct.pack('<ddBH', entry.balance, entry.stamp, entry.received_only, entry.uses)
end

-- The key lasts until the account is full, and `grace` more.
local function store(key, entry, refill, cap, now, grace)
  local filling = (cap - entry.balance) / math.max(refill, 1e-9) * 1000
  local ahead = math.min(entry.stamp - now, 3600000)
  local lifetime = math.min(math.max(filling + ahead, 0) + grace, 1e13)
  redis.call('SET', key, pack(entry), 'PX', string.format('%d', math.ceil(lifetime)))
end

local function refilled(entry, refill, cap, now)
  local stamp = math.max(now, entry.stamp)
  return math.min(cap, entry.balance + (stamp - entry.stamp) / 1000 * refill), stamp
end

-- The place of a member among those that hold a transaction, after the 8 bytes of what was paid.
local function place_of(member, holders)
  for at = 9, #holders, 8 do
    if string.sub(holders, at, at + 7) == member then return at end
  end
end
)lua";

/// KEYS: sender, receiver, transaction, reset time. ARGV: the numbers, the member.
inline constexpr std::string_view kChargeScript = R"lua(
local now, grace, cost, refill, cap, to_refill, to_cap, compat, has_sent, is_first, to_is_contract,
      has_hash, unshared, known_balance, known_stamp = struct.unpack('<ddddddddddddddd', ARGV[1])
local REFUSED, CHARGED, PASSED, MAX_HOLDERS = 0, 1, 2, 64
-- One read for all, since each call into Redis costs more than all the arithmetic.
local values = redis.call('MGET', unpack(KEYS))
local entry = parse(values[1])

local holders = has_hash == 1 and values[3]
if holders and #holders <= 8 * MAX_HOLDERS and not place_of(ARGV[2], holders) then
  redis.call('APPEND', KEYS[3], ARGV[2])
  local balance = entry and refilled(entry, refill, cap, now) or cap
  return struct.pack('<ddddddddd', PASSED, balance, balance, now, 0, 0, 0, 0, 1)
end

-- The member knows of a later charge than Redis does: Redis was down, or has lost it.
local changed = false
if known_stamp + unshared > (entry and entry.stamp or -1)
    and known_stamp > (tonumber(values[4]) or -1) then
  local shared = entry and entry.received_only == 0 and refilled(entry, refill, cap, known_stamp)
  entry = {balance = math.min(known_balance, shared or cap), stamp = known_stamp,
           received_only = 0, uses = PERMANENT}
  changed = true
end

local opening = has_sent == 1 and cap or math.min(refill, cap)
local is_new = not entry or entry.received_only == 1
entry = entry or {balance = opening, stamp = now, received_only = 0, uses = 0}
local before_balance, before_stamp, was_received_only = entry.balance, entry.stamp, entry.received_only
local balance, stamp = refilled(entry, refill, cap, now)
if is_new then balance, stamp = math.max(opening, balance), now end

local after
if balance >= cost or (compat == 0 and balance >= cap) then
  after = balance - cost
elseif is_new and is_first == 1 then
  after = compat == 0 and math.min(0, cap - cost) or 0
end
if after or is_new or compat == 1 then
  entry.balance, entry.stamp, entry.received_only, changed = after or balance, stamp, 0, true
  if after then entry.uses = math.min(entry.uses + 1, PERMANENT) end
  if not after and entry.uses == 0 then entry.uses = PERMANENT end
end
if changed then store(KEYS[1], entry, refill, cap, now, grace) end

local hash_held = after and has_hash == 1 and not holders
if hash_held then
  local paid = struct.pack('<d', math.min(cost, balance - after))
  redis.call('SET', KEYS[3], paid .. ARGV[2], 'PX', math.max(grace, 300000))
end

local receiver_used = 0
if compat == 1 or (after and to_is_contract == 0) then
  local to = parse(KEYS[2] == KEYS[1] and redis.call('GET', KEYS[2]) or values[2])
  if not to and to_is_contract == 0 then
    to = {balance = math.min(to_refill, to_cap), stamp = now, received_only = 1 - compat, uses = 0}
  elseif to and compat == 1 then
    to.balance, to.stamp = refilled(to, to_refill, to_cap, now)
  end
  if to and (compat == 1 or to.received_only == 1) then
    to.uses, receiver_used = math.min(to.uses + 1, PERMANENT), 1
    store(KEYS[2], to, to_refill, to_cap, now, grace)
  end
end

return struct.pack('<ddddddddd', after and CHARGED or REFUSED, balance, entry.balance, entry.stamp,
                   before_balance, before_stamp, was_received_only, receiver_used, hash_held and 1 or 0)
)lua";

/// KEYS: sender, receiver, transaction. ARGV: the numbers, the member.
inline constexpr std::string_view kUndoScript = R"lua(
local now, grace, refill, cap, compat, charged, hash_held, receiver_used, paid, before_balance,
      before_stamp, was_received_only, after_balance, after_stamp = struct.unpack('<dddddddddddddd', ARGV[1])

-- The charge stays while another member holds the transaction, and the last to let go refunds it.
local holders = hash_held == 1 and redis.call('GET', KEYS[3])
local at = holders and place_of(ARGV[2], holders)
if at and #holders > 16 then
  redis.call('SET', KEYS[3], string.sub(holders, 1, at - 1) .. string.sub(holders, at + 8), 'KEEPTTL')
  return
elseif at then
  paid = struct.unpack('<d', holders)
  redis.call('DEL', KEYS[3])
elseif charged == 0 then
  return
end

local function is_last_use(entry)
  if entry.uses ~= PERMANENT then entry.uses = math.max(entry.uses - 1, 0) end
  return entry.uses == 0
end

local to = receiver_used == 1 and parse(redis.call('GET', KEYS[2]))
if to and (to.received_only == 1 or compat == 1) then
  if is_last_use(to) then redis.call('DEL', KEYS[2]) else redis.call('SET', KEYS[2], pack(to), 'KEEPTTL') end
end

local entry = parse(redis.call('GET', KEYS[1]))
if not entry then return end
if is_last_use(entry) then return redis.call('DEL', KEYS[1]) end
if charged == 1 and entry.balance == after_balance and entry.stamp == after_stamp then
  entry.balance, entry.stamp, entry.received_only = before_balance, before_stamp, was_received_only
else
  entry.balance = math.min(cap, entry.balance + paid)
end
store(KEYS[1], entry, refill, cap, now, grace)
)lua";

/// KEYS: an account. ARGV: the numbers.
inline constexpr std::string_view kCleanScript = R"lua(
local now, grace, refill, cap = struct.unpack('<dddd', ARGV[1])
local entry = parse(redis.call('GET', KEYS[1]))
if not entry then return end
entry.balance, entry.stamp = refilled(entry, refill, cap, now)
if entry.balance >= cap then return redis.call('DEL', KEYS[1]) end
store(KEYS[1], entry, refill, cap, now, grace)
)lua";

/// KEYS: the members. ARGV: a member or nothing, its note, the note's lifetime in ms. It returns
/// every live member and its note. Expiry goes by Redis's clock, so the members' need not agree.
inline constexpr std::string_view kPostScript = R"lua(
local time = redis.call('TIME')
local now = time[1] * 1000 + time[2] / 1000
if ARGV[1] ~= '' then
  redis.call('HSET', KEYS[1], ARGV[1], struct.pack('<d', now + ARGV[3]) .. ARGV[2])
  if redis.call('PTTL', KEYS[1]) < tonumber(ARGV[3]) then redis.call('PEXPIRE', KEYS[1], ARGV[3]) end
end
local all, live = redis.call('HGETALL', KEYS[1]), {}
for i = 1, #all, 2 do
  if struct.unpack('<d', all[i + 1]) > now then
    live[#live + 1] = {all[i], string.sub(all[i + 1], 9)}
  elseif ARGV[1] ~= '' then
    redis.call('HDEL', KEYS[1], all[i])
  end
end
return live
)lua";

/// In the order of the enum Script.
inline constexpr std::array kScriptBodies{kChargeScript, kUndoScript, kCleanScript, kPostScript};

}  // namespace txgate

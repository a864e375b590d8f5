-- Who runs next. A task is an attempt at a job, named ID, or at one of its shares, named ID/SHARE.
--
-- A task is offered to Celery only when a slot is free for it, so its messages never form a queue of their own. The
-- message is written here, in the step that makes the choice: no crash can come between the two.
-- Workers that take the same kinds form a pool, which is named by those kinds.

local SLOTS, POOLS, WAITING, SPREADING = key('slots'), key('pools'), key('waiting'), key('spreading')

local function enqueue(job)
  redis.call('ZADD', key('queue', job.owner, job.kind), job.rank, job.id)
  redis.call('SADD', WAITING, job.owner .. ':' .. job.kind)
end

local function dequeue(job)
  local queue = key('queue', job.owner, job.kind)
  if redis.call('ZREM', queue, job.id) == 1 and redis.call('EXISTS', queue) == 0 then
    redis.call('SREM', WAITING, job.owner .. ':' .. job.kind)
  end
end

local function count_helpers(job)
  redis.call('HSET', key('job', job.id), 'helpers', redis.call('SCARD', key('helpers', job.id)))
end

-- Free the slot that a task has, or that is meant for it.
local function vacate(job, task)
  redis.call('ZREM', LEASES, task)
  local pool, message = unpack(redis.call('HMGET', SLOTS, task, task .. ' message'))
  if not pool then return end
  if message then
    redis.call('ZREM', OFFERS, task)
    redis.call('LREM', key('celery', job.kind), 1, message)
  end
  redis.call('HDEL', SLOTS, task, task .. ' message')
  redis.call('SREM', key('busy', pool), task)
  redis.call('SREM', key('using', job.owner), task)
  if task ~= job.id and redis.call('SREM', key('helpers', job.id), task) == 1 then count_helpers(job) end
end

local function occupy(job, task, pool)
  redis.call('HSET', SLOTS, task, pool)
  redis.call('SADD', key('busy', pool), task)
  redis.call('SADD', key('using', job.owner), task)
  if task ~= job.id and redis.call('SADD', key('helpers', job.id), task) == 1 then count_helpers(job) end
end

local function lend(job, share)
  redis.call('HSET', key('shares', job.id), 'state ' .. share, 'lent')
  redis.call('ZADD', key('lent', job.id), string.match(share, '%d+$'), share)
  redis.call('SADD', SPREADING, job.id)
end

local function unlend(job, share)
  if redis.call('ZREM', key('lent', job.id), share) == 1 and redis.call('EXISTS', key('lent', job.id)) == 0 then
    redis.call('SREM', SPREADING, job.id)
  end
end

-- In version 2 of Celery's protocol, in the envelope of its Redis transport. Ids and kinds need no escaping.
local function message_for(job, share, turn)
  local id = job.id .. '.' .. (share and share .. '.' .. turn or job.attempt + 1)
  local arguments = share and {job.id, share} or {job.id}
  return cjson.encode({
    body = '[' .. cjson.encode(arguments) .. ',{},null]',
    ['content-type'] = 'application/json',
    ['content-encoding'] = 'utf-8',
    headers = {
      lang = 'py', id = id, root_id = job.id, task = 'sublattice.' .. job.kind .. (share and '.share' or ''),
      argsrepr = cjson.encode(arguments), kwargsrepr = '{}',
    },
    properties = {
      correlation_id = id, delivery_mode = 2, delivery_tag = id .. '.' .. turn, priority = 0,
      delivery_info = {exchange = '', routing_key = job.kind},
    },
  })
end

local function offer(job, share, pool)
  local task, turn = share and job.id .. '/' .. share or job.id, redis.call('INCR', key('turn'))
  local message = message_for(job, share, whole(turn))
  if share then unlend(job, share) else dequeue(job) end
  occupy(job, task, pool)
  redis.call('HSET', SLOTS, task .. ' message', message)
  redis.call('ZADD', OFFERS, whole(now), task)
  redis.call('HSET', key('turns'), job.owner, whole(turn))
  redis.call('LPUSH', key('celery', job.kind), message)
end

local function free_slots()
  local free, pools = {}, redis.call('HGETALL', POOLS)
  for position = 1, #pools, 2 do
    local count = pools[position + 1] - redis.call('SCARD', key('busy', pools[position]))
    if count > 0 then free[pools[position]] = count end
  end
  return free
end

-- Of the pools with a free slot for a kind, the one that takes the fewest others.
local function pool_for(kind, free)
  local best
  for pool in pairs(free) do
    if string.find(',' .. pool .. ',', ',' .. kind .. ',', 1, true) and (not best or #pool < #best) then best = pool end
  end
  return best
end

local function precedes(left, right)
  for position, value in ipairs(left) do
    if value ~= right[position] then return value < right[position] end
  end
end

-- The owner that uses the fewest slots goes first, a job before a share, and then the owner that has waited longest.
-- Only among one owner's jobs does their rank count. `spared` is a task whose slot counts as free.
local function next_task(free, spared)
  local best
  local function consider(job, is_share, rank)
    local using = key('using', job.owner)
    local count = redis.call('SCARD', using) - (spared and redis.call('SISMEMBER', using, spared) or 0)
    local order = {count, is_share and 1 or 0, tonumber(redis.call('HGET', key('turns'), job.owner) or 0), rank}
    if not best or precedes(order, best.order) then best = {job = job, is_share = is_share, order = order} end
  end
  for _, queue in ipairs(is_overdrawn() and {} or redis.call('SMEMBERS', WAITING)) do
    local id = pool_for(string.match(queue, '[^:]+$'), free) and first_known(key('queue', queue), '+inf', 1)[1]
    local job = id and load(id)
    if job then consider(job, false, tonumber(job.rank)) end
  end
  for _, id in ipairs(redis.call('SMEMBERS', SPREADING)) do
    local job, helpers = load(id), redis.call('SCARD', key('helpers', id))
    if job and helpers + 1 < tonumber(job.workers) and pool_for(job.kind, free) then consider(job, true, helpers) end
  end
  return best
end

local function dispatch()
  local free = free_slots()
  while next(free) do
    local chosen = next_task(free)
    if not chosen then return end
    local job, pool = chosen.job, pool_for(chosen.job.kind, free)
    offer(job, chosen.is_share and redis.call('ZRANGE', key('lent', job.id), 0, 0)[1], pool)
    free[pool] = free[pool] > 1 and free[pool] - 1 or nil
  end
end

-- After a worker has joined or left. Those of format 1 name no pool.
local function count_pools()
  redis.call('DEL', POOLS)
  for _, worker in ipairs(redis.call('ZRANGE', key('workers'), 0, -1)) do
    local pool, slots = string.match(worker, ' (%S+):(%d+)$')
    if pool then redis.call('HINCRBY', POOLS, pool, slots) end
  end
end

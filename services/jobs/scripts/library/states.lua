-- A job's changes of state.

local TRIES = 3

local function emit(job, name, data)
  local number = redis.call('HINCRBY', key('job', job.id), 'events', 1)
  redis.call('XADD', key('events', job.id), number .. '-0', 'event', name, 'data', data, 'at', whole(now))
  if name ~= 'state' then charge_job(job, EVENT_BYTES + #data) end
end

local function count_in_batch(job, state, change)
  if job.batch then redis.call('HINCRBY', key('batch', job.batch), state, change) end
end

local function enter(job, state)
  if job.state then
    redis.call('ZREM', key('index', job.owner, 'state', job.state), job.id)
    count_in_batch(job, job.state, -1)
  end
  job.state = state
  redis.call('ZADD', key('index', job.owner, 'state', state), job.sequence, job.id)
  count_in_batch(job, state, 1)
  redis.call('HSET', key('job', job.id), 'state', state)
  if state == 'queued' then enqueue(job) end
  emit(job, 'state', '{"state":"' .. state .. '","attempt":' .. job.attempt .. '}')
end

-- Take a job out of its queue or its slot. Its shares belong to its attempt, and go too.
local function withdraw(job)
  vacate(job, job.id)
  dequeue(job)
  redis.call('ZREM', key('queue'), job.id)  -- that of format 1
  if job.workers then
    for _, task in ipairs(redis.call('SMEMBERS', key('helpers', job.id))) do vacate(job, task) end
    redis.call('SREM', SPREADING, job.id)
    redis.call('UNLINK', key('shares', job.id), key('lent', job.id))
  end
end

local function drop_checkpoints(job)
  local checkpoints = key('checkpoints', job.id)
  for _, name in ipairs(redis.call('HKEYS', checkpoints)) do charge_job(job, -redis.call('HSTRLEN', checkpoints, name)) end
  redis.call('UNLINK', checkpoints)
end

local function conclude(job, state)
  withdraw(job)
  drop_checkpoints(job)
  local expires = whole(now + job.retention)
  redis.call('HSET', key('job', job.id), 'finished_at', whole(now), 'expires_at', expires)
  redis.call('ZADD', EXPIRY, expires, job.id)
  if redis.call('HEXISTS', key('job', job.id), 'webhook') == 1 then
    redis.call('HSET', key('job', job.id), 'webhook_state', 'pending')
    redis.call('ZADD', WEBHOOKS, whole(now), job.id)
  end
  local minute = key('minute', job.owner, whole(math.floor(now / 60000)))
  redis.call('HINCRBY', minute, state, 1)
  redis.call('EXPIRE', minute, 3700)
  redis.call('HINCRBY', key('totals', job.owner), 'ended ' .. job.kind .. ' ' .. state, 1)
  redis.call('HINCRBY', key('totals', job.owner), 'milliseconds ' .. job.kind, whole(now - (job.started_at or now)))
  enter(job, state)
end

-- Take a job from its worker. With an error, this costs the job one of its tries.
local function release(job, error)
  withdraw(job)
  if job.cancel then return conclude(job, 'cancelled') end
  if error ~= '' then
    redis.call('HINCRBY', key('totals', job.owner), 'crashed ' .. job.kind, 1)
    if redis.call('HINCRBY', key('job', job.id), 'failures', 1) >= TRIES then
      redis.call('HSET', key('job', job.id), 'error', error)
      return conclude(job, 'failed')
    end
  end
  enter(job, 'queued')
end

local function remove(job)
  withdraw(job)
  redis.call('ZREM', EXPIRY, job.id)
  redis.call('ZREM', WEBHOOKS, job.id)
  redis.call('ZREM', key('index', job.owner, 'state', job.state), job.id)
  local indexes, claim, bytes = unpack(redis.call('HMGET', key('job', job.id), 'indexes', 'idempotency', 'bytes'))
  for name in string.gmatch(indexes, '%S+') do redis.call('ZREM', key('index', job.owner, name), job.id) end
  count_in_batch(job, job.state, -1)
  local last = not job.batch or redis.call('EXISTS', key('index', job.owner, 'batch', job.batch)) == 0
  if last and job.batch then redis.call('DEL', key('batch', job.batch)) end
  if last and claim then redis.call('DEL', claim) end
  let_all_go(job)
  charge(job.owner, -(bytes or 0))
  redis.call('UNLINK', key('job', job.id), key('events', job.id), key('checkpoints', job.id))
end

-- Store what a worker sends: its progress, fields of the job, and the blobs of its answer.
local function store_news(job, news)
  if news.progress ~= '' then
    redis.call('HSET', key('job', job.id), 'progress', news.progress)
    emit(job, 'progress', news.progress)
  end
  redis.call('HSET', key('job', job.id), 'seconds_used', news.seconds_used, unpack(news.fields))
  hold(job, news.blobs, sent_blobs(news.digests))
end

-- The job, if the attempt that asks is the one that runs this share of it.
local function held_share(id, share, attempt)
  return redis.call('HGET', key('shares', id), 'state ' .. share) == attempt and load(id)
end

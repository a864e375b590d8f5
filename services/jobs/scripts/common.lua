-- Put in front of every script. docs/architecture.md lists the keys.
--
-- A full Redis refuses a script only if its first write adds data. So submit starts with such a write,
-- and the others start by removing something: a job that was accepted can always end or be deleted.

local PREFIX = 'sublattice:'
local QUEUE, LEASES, EXPIRY, WEBHOOKS = PREFIX .. 'queue', PREFIX .. 'leases', PREFIX .. 'expiry', PREFIX .. 'webhooks'
local TRIES = 3

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function whole(number) return string.format('%.0f', number) end
local function job_key(id) return PREFIX .. 'job:' .. id end
local function data_key(id) return PREFIX .. 'data:' .. id end
local function events_key(id) return PREFIX .. 'events:' .. id end
local function index_key(owner, name) return PREFIX .. 'index:' .. owner .. ':' .. name end

local function load(id)
  local names = {'state', 'owner', 'sequence', 'attempt', 'rank', 'retention', 'batch', 'kind', 'cancel', 'started_at'}
  local values = redis.call('HMGET', job_key(id), unpack(names))
  if not values[1] then return nil end
  local job = {id = id}
  for position, name in ipairs(names) do job[name] = values[position] end
  return job
end

-- The job, if the attempt that asks is the one that runs it.
local function held(id, attempt)
  local job = load(id)
  if job and job.state == 'running' and job.attempt == attempt then return job end
end

local function emit(id, name, data)
  local number = redis.call('HINCRBY', job_key(id), 'events', 1)
  redis.call('XADD', events_key(id), number .. '-0', 'event', name, 'data', data, 'at', whole(now))
end

local function count_in_batch(job, state, change)
  if job.batch then redis.call('HINCRBY', PREFIX .. 'batch:' .. job.batch, state, change) end
end

local function enter(job, state)
  if job.state then
    redis.call('ZREM', index_key(job.owner, 'state:' .. job.state), job.id)
    count_in_batch(job, job.state, -1)
  end
  job.state = state
  redis.call('ZADD', index_key(job.owner, 'state:' .. state), job.sequence, job.id)
  count_in_batch(job, state, 1)
  redis.call('HSET', job_key(job.id), 'state', state)
  if state == 'queued' then redis.call('ZADD', QUEUE, job.rank, job.id) end
  emit(job.id, 'state', '{"state":"' .. state .. '","attempt":' .. job.attempt .. '}')
end

local function withdraw(id)
  redis.call('ZREM', QUEUE, id)
  redis.call('ZREM', LEASES, id)
end

local function conclude(job, state)
  withdraw(job.id)
  local expires = whole(now + job.retention)
  redis.call('HSET', job_key(job.id), 'finished_at', whole(now), 'expires_at', expires)
  redis.call('ZADD', EXPIRY, expires, job.id)
  if redis.call('HEXISTS', job_key(job.id), 'webhook') == 1 then
    redis.call('HSET', job_key(job.id), 'webhook_state', 'pending')
    redis.call('ZADD', WEBHOOKS, whole(now), job.id)
  end
  local minute = PREFIX .. 'minute:' .. job.owner .. ':' .. whole(math.floor(now / 60000))
  redis.call('HINCRBY', minute, state, 1)
  redis.call('EXPIRE', minute, 3700)
  local totals = PREFIX .. 'totals:' .. job.owner
  redis.call('HINCRBY', totals, 'ended ' .. job.kind .. ' ' .. state, 1)
  redis.call('HINCRBY', totals, 'milliseconds ' .. job.kind, whole(now - (job.started_at or now)))
  enter(job, state)
end

-- Take a job from its worker. With an error, this costs the job one of its tries.
local function release(job, error)
  withdraw(job.id)
  if job.cancel then return conclude(job, 'cancelled') end
  if error ~= '' then
    redis.call('HINCRBY', PREFIX .. 'totals:' .. job.owner, 'crashed ' .. job.kind, 1)
    if redis.call('HINCRBY', job_key(job.id), 'failures', 1) >= TRIES then
      redis.call('HSET', job_key(job.id), 'error', error)
      return conclude(job, 'failed')
    end
  end
  enter(job, 'queued')
end

local function remove(job)
  withdraw(job.id)
  redis.call('ZREM', EXPIRY, job.id)
  redis.call('ZREM', WEBHOOKS, job.id)
  redis.call('ZREM', index_key(job.owner, 'state:' .. job.state), job.id)
  local indexes, claim = unpack(redis.call('HMGET', job_key(job.id), 'indexes', 'idempotency'))
  for name in string.gmatch(indexes, '%S+') do redis.call('ZREM', index_key(job.owner, name), job.id) end
  count_in_batch(job, job.state, -1)
  local last = not job.batch or redis.call('EXISTS', index_key(job.owner, 'batch:' .. job.batch)) == 0
  if last and job.batch then redis.call('DEL', PREFIX .. 'batch:' .. job.batch) end
  if last and claim then redis.call('DEL', claim) end
  redis.call('UNLINK', job_key(job.id), data_key(job.id), events_key(job.id))
end

-- Set the pairs ARGV[first..last] on a hash.
local function set_pairs(key, first, last)
  if last >= first then redis.call('HSET', key, unpack(ARGV, first, last)) end
end

-- Store what a worker sends from ARGV[4] on: progress, then a count of field pairs, then pairs of data.
local function store_news(id)
  if ARGV[4] ~= '' then
    redis.call('HSET', job_key(id), 'progress', ARGV[4])
    emit(id, 'progress', ARGV[4])
  end
  set_pairs(job_key(id), 6, 5 + 2 * ARGV[5])
  set_pairs(data_key(id), 6 + 2 * ARGV[5], #ARGV)
end

-- How many wake-up messages are missing, for every queued job that a free slot could take to have one.
local function missing_wake_ups()
  local slots = 0
  for _, worker in ipairs(redis.call('ZRANGEBYSCORE', PREFIX .. 'workers', now, '+inf')) do
    slots = slots + tonumber(string.match(worker, '%d+$'))
  end
  local free = math.max(slots - redis.call('ZCARD', LEASES), 1)
  return math.max(0, math.min(redis.call('ZCARD', QUEUE), free) - redis.call('LLEN', PREFIX .. 'wake'))
end

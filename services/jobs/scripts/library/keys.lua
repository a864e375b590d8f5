-- The files of this folder are put in front of every script. docs/architecture.md lists the keys.
--
-- A full Redis refuses a script only if its first write adds data. So submit starts with such a write,
-- and the others start by removing something: a job that was accepted can always end or be deleted.

local function key(...) return 'sublattice:' .. table.concat({...}, ':') end
local LEASES, OFFERS, EXPIRY, WEBHOOKS = key('leases'), key('offers'), key('expiry'), key('webhooks')

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function whole(number) return string.format('%.0f', number) end

local function set_pairs(hash, pairs)
  if #pairs > 0 then redis.call('HSET', hash, unpack(pairs)) end
end

-- A job that a later version stored is not there, as far as any script goes.
local function load(id)
  local names = {
    'state', 'format', 'owner', 'sequence', 'attempt', 'rank', 'retention', 'batch', 'kind', 'cancel', 'started_at',
    'workers',
  }
  local values = redis.call('HMGET', key('job', id), unpack(names))
  if not values[1] or tonumber(values[2]) > FORMAT then return nil end
  local job = {id = id}
  for position, name in ipairs(names) do job[name] = values[position] end
  return job
end

-- The job, if the attempt that asks is the one that runs it.
local function held(id, attempt)
  local job = load(id)
  if job and job.state == 'running' and job.attempt == attempt then return job end
end

-- Up to so many members of a sorted set whose scores are at most `last`, and whose jobs this version knows.
local function first_known(set, last, count)
  local LONGEST_WALK = 2000
  local found, offset = {}, 0
  while #found < count and offset < LONGEST_WALK do
    local page = redis.call('ZRANGEBYSCORE', set, '-inf', last, 'LIMIT', offset, count + offset)
    for _, member in ipairs(page) do
      if #found < count and load(string.match(member, '^[^/]+')) then found[#found + 1] = member end
    end
    if #page < count + offset then break end
    offset = offset + #page
  end
  return found
end

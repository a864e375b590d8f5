-- Stored problems. They hold blobs as jobs do, so a job keeps its problem's text for as long as it needs it.

local PROBLEM_EXPIRY = key('expiry', 'problems')
-- What Redis spends on the keys of a problem, beside their contents.
local PROBLEM_BYTES = 1000

-- One that a later version stored is not there, as with jobs.
local function load_problem(id)
  local owner, format, expires, retention = unpack(
    redis.call('HMGET', key('problem', id), 'owner', 'format', 'expires_at', 'retention'))
  if not owner or tonumber(format) > FORMAT then return nil end
  return {id = id, owner = owner, retention = retention, is_expired = tonumber(expires) <= now}
end

local function keep_problem(id, retention)
  redis.call('HSET', key('problem', id), 'expires_at', whole(now + retention))
  redis.call('ZADD', PROBLEM_EXPIRY, whole(now + retention), id)
end

local function remove_problem(problem)
  redis.call('ZREM', PROBLEM_EXPIRY, problem.id)
  redis.call('ZREM', key('index', problem.owner, 'problems'), problem.id)
  local claim, bytes = unpack(redis.call('HMGET', key('problem', problem.id), 'idempotency', 'bytes'))
  if claim then redis.call('DEL', claim) end
  let_all_go(problem)
  charge(problem.owner, -bytes)
  redis.call('UNLINK', key('problem', problem.id))
end

local function remove_expired_problems()
  for _, id in ipairs(redis.call('ZRANGEBYSCORE', PROBLEM_EXPIRY, '-inf', now, 'LIMIT', 0, 1000)) do
    local problem = load_problem(id)
    if problem then remove_problem(problem) end
  end
end

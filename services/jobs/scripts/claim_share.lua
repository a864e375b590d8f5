-- Start an attempt at a share, under a lease. The plan is left out if the worker says that it has it.
local id, share, lease, pool, known = unpack(ARGV)
local job, task, shares, plan = load(id), id .. '/' .. share, key('shares', id), string.match(share, '^%x+')
if not job or redis.call('HGET', shares, 'state ' .. share) ~= 'lent' then return false end
if not redis.call('ZSCORE', OFFERS, task) then return false end  -- its slot has gone to another
vacate(job, task)
occupy(job, task, pool)
local attempt = whole(redis.call('INCR', key('turn')))
redis.call('HSET', shares, 'state ' .. share, attempt)
redis.call('ZADD', LEASES, whole(now + lease), task)
return {
  attempt,
  redis.call('HGETALL', key('job', id)),
  known ~= plan and redis.call('HGET', shares, 'plan ' .. plan),
  unpack(redis.call('HMGET', shares, 'share ' .. share, 'news ' .. plan)),
}

-- Say that this worker lives, take back the jobs of those that do not, and remove jobs past their retention.
local worker, lease, error = ARGV[1], ARGV[2], ARGV[3]
redis.call('ZREMRANGEBYSCORE', PREFIX .. 'workers', '-inf', now)
redis.call('ZADD', PREFIX .. 'workers', whole(now + lease), worker)
local lapsed = error == '' and {} or redis.call('ZRANGEBYSCORE', LEASES, '-inf', now, 'LIMIT', 0, 100)
for _, id in ipairs(lapsed) do release(load(id), error) end
for _, id in ipairs(redis.call('ZRANGEBYSCORE', EXPIRY, '-inf', now, 'LIMIT', 0, 1000)) do remove(load(id)) end
return {lapsed, missing_wake_ups(), redis.call('ZCOUNT', WEBHOOKS, '-inf', now)}

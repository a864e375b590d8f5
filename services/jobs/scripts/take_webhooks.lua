-- Take webhooks that are due. Each comes due again after the lease, in case its courier dies.
local jobs = {}
for _, id in ipairs(redis.call('ZRANGEBYSCORE', WEBHOOKS, '-inf', now, 'LIMIT', 0, ARGV[2])) do
  redis.call('ZREM', WEBHOOKS, id)
  redis.call('ZADD', WEBHOOKS, whole(now + ARGV[1]), id)
  jobs[#jobs + 1] = redis.call('HGETALL', job_key(id))
end
return jobs

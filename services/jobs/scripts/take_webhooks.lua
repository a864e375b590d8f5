-- Take webhooks that are due. Each comes due again after the lease, in case its courier dies.
local jobs = {}
for _, id in ipairs(first_known(WEBHOOKS, now, tonumber(ARGV[2]))) do
  redis.call('ZREM', WEBHOOKS, id)
  redis.call('ZADD', WEBHOOKS, whole(now + ARGV[1]), id)
  jobs[#jobs + 1] = redis.call('HGETALL', key('job', id))
end
return jobs

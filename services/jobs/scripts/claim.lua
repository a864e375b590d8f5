-- Start the next attempt at a job, under a lease. A message that comes twice or too late finds it no longer queued.
local id, lease, worker, pool = unpack(ARGV)
local job = load(id)
if not job or job.state ~= 'queued' then return false end
withdraw(job)
occupy(job, id, pool)
job.attempt = redis.call('HINCRBY', key('job', id), 'attempt', 1)
redis.call('HSET', key('job', id), 'started_at', whole(now), 'worker', worker)
redis.call('ZADD', LEASES, whole(now + lease), id)
enter(job, 'running')
return redis.call('HGETALL', key('job', id))

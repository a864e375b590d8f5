-- Start the next attempt of the first queued job, under a lease.
local lease, worker = ARGV[1], ARGV[2]
local id = redis.call('ZPOPMIN', QUEUE)[1]
if not id then return false end
local job = load(id)
job.attempt = redis.call('HINCRBY', job_key(id), 'attempt', 1)
redis.call('HSET', job_key(id), 'started_at', whole(now), 'worker', worker)
redis.call('ZADD', LEASES, whole(now + lease), id)
enter(job, 'running')
return {redis.call('HGETALL', job_key(id)), redis.call('HGET', data_key(id), 'request')}

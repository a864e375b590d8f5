-- Start the next attempt at a job, under a lease. A message that comes twice or too late finds it no longer queued.
local id, lease, worker, pool, build = unpack(ARGV)
local job = load(id)
if not job or job.state ~= 'queued' then return false end
withdraw(job)
occupy(job, id, pool)
job.attempt = redis.call('HINCRBY', key('job', id), 'attempt', 1)
redis.call('HSET', key('job', id), 'started_at', whole(now), 'worker', worker)
redis.call('ZADD', LEASES, whole(now + lease), id)
enter(job, 'running')
-- The problem comes as it was read, in place of its text, if the worker's own build read it.
local is_read = redis.call('HGET', key('job', id), 'read_by') == build
local names = is_read and {'envelope', 'reading'} or {'request', 'envelope', 'problem'}
return {redis.call('HGETALL', key('job', id)), read_data(id, job.owner, names)}

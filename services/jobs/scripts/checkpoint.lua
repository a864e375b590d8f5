-- Store a search's place, unless storage is short.
local id, attempt, name, data = unpack(ARGV)
local job = held(id, attempt)
if not job or is_overdrawn() then return 0 end
local before = redis.call('HSTRLEN', key('checkpoints', id), name)
redis.call('HSET', key('checkpoints', id), name, data)
charge_job(job, #data - before)
return 1

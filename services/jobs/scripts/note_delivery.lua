-- Store a job's deliveries and its webhook's state. One that is still pending comes due after the delay.
local id, deliveries, state, delay = unpack(ARGV)
if redis.call('ZREM', WEBHOOKS, id) == 0 then return end
redis.call('HSET', key('job', id), 'deliveries', deliveries, 'webhook_state', state)
if state == 'pending' then redis.call('ZADD', WEBHOOKS, whole(now + delay), id) end

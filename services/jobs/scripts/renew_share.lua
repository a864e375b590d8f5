-- Extend the lease of a share. One that has run long gives its slot to a waiting job that would be chosen before it.
local id, share, attempt, lease, gives_way = unpack(ARGV)
local job, task = held_share(id, share, attempt), id .. '/' .. share
if not job then return 'lost' end
if gives_way == '1' then
  local rival = next_task({[redis.call('HGET', SLOTS, task)] = 1}, task)
  if rival and not rival.is_share and rival.order[1] < redis.call('SCARD', key('using', job.owner)) then
    vacate(job, task)
    lend(job, share)
    dispatch()
    return 'lost'
  end
end
if redis.call('ZSCORE', LEASES, task) - now < lease * 0.85 then
  redis.call('ZREM', LEASES, task)
  redis.call('ZADD', LEASES, whole(now + lease), task)
end
return 'held'

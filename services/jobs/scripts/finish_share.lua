-- Hand in a share: 'done' with what was found, 'failed' for the lead to do, or 'abandoned' for anybody.
local id, share, attempt, ending, found = unpack(ARGV)
local job = held_share(id, share, attempt)
if not job then return 0 end
vacate(job, id .. '/' .. share)
if ending == 'abandoned' then lend(job, share) else redis.call('HSET', key('shares', id), 'state ' .. share, 'back') end
if ending == 'done' then
  redis.call('HSET', key('shares', id), 'found ' .. share, found)
  redis.call('HINCRBY', key('job', id), 'shares_done', 1)
end
dispatch()
return 1

-- Say that this worker lives, take back the tasks of those that do not, and remove what is past its retention.
local worker, lease, error = unpack(ARGV)
-- A message that nobody has taken up in this time is withdrawn, and the choice made again.
local OFFER_MILLISECONDS = 3000

local left = redis.call('ZREMRANGEBYSCORE', key('workers'), '-inf', now)
if redis.call('ZADD', key('workers'), whole(now + lease), worker) + left > 0 then count_pools() end

local function take_back(task, is_running)
  local id, share = string.match(task, '^([^/]+)/?(.*)$')
  local job = load(id)
  if share == '' and is_running then return release(job, error) end
  vacate(job, task)
  if share == '' then enqueue(job) else lend(job, share) end
end

local lapsed = error == '' and {} or first_known(LEASES, now, 100)
-- A job's shares go with it, so each is looked up again.
for _, task in ipairs(lapsed) do
  if redis.call('ZSCORE', LEASES, task) then take_back(task, true) end
end
for _, task in ipairs(first_known(OFFERS, now - OFFER_MILLISECONDS, 100)) do take_back(task, false) end
for _, id in ipairs(first_known(EXPIRY, now, 1000)) do remove(load(id)) end
remove_expired_problems()
for _, id in ipairs(first_known(key('queue'), '+inf', 1000)) do  -- that of format 1
  redis.call('ZREM', key('queue'), id)
  enqueue(load(id))
end
dispatch()
return {lapsed, #first_known(WEBHOOKS, now, 1)}

-- A job's lead lends shares of a plan, and hears of those that are back. It may be repeated.
-- `lent` are all that it waits for, `new` those whose data follows the plan and the news, and `seen` those that it
-- has heard of. A share that is back is listed with what was found, or with nothing.
local sent, plan, news = cjson.decode(ARGV[1]), ARGV[2], ARGV[3]
local job, shares = held(sent.id, sent.attempt), key('shares', sent.id)
if not job then return false end

for _, share in ipairs(sent.seen) do redis.call('HDEL', shares, 'state ' .. share, 'share ' .. share, 'found ' .. share) end
if plan ~= '' then redis.call('HSET', shares, 'plan ' .. sent.plan, plan) end
if news ~= '' then redis.call('HSET', shares, 'news ' .. sent.plan, news) end
for position, share in ipairs(sent.new) do
  if redis.call('HSETNX', shares, 'share ' .. share, ARGV[3 + position]) == 1 then lend(job, share) end
end
if #sent.new > 0 then dispatch() end

local back, unbegun = {}, nil
for _, share in ipairs(sent.lent) do
  local state = redis.call('HGET', shares, 'state ' .. share)
  if state == 'back' then back[#back + 1] = {share, redis.call('HGET', shares, 'found ' .. share)} end
  if state == 'lent' and not (unbegun and redis.call('ZSCORE', OFFERS, job.id .. '/' .. share)) then unbegun = share end
end
if sent.takes_back and #back == 0 and unbegun then
  vacate(job, job.id .. '/' .. unbegun)
  unlend(job, unbegun)
  redis.call('HSET', shares, 'state ' .. unbegun, 'back')
  back[1] = {unbegun, false}
end
return back

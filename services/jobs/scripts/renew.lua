-- Extend a lease and store what is new.
-- With nothing new and most of the lease left, this only reads.
local id, lease, progress = ARGV[1], tonumber(ARGV[3]), ARGV[4]
local job = held(id, ARGV[2])
if not job then return 'lost' end
if progress ~= '' or #ARGV > 5 or redis.call('ZSCORE', LEASES, id) - now < lease * 0.85 then
  withdraw(id)
  redis.call('ZADD', LEASES, whole(now + lease), id)
  store_news(id)
end
return job.cancel and 'cancel' or 'held'

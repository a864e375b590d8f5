-- Extend a lease and store what is new: progress, then a count of field pairs, then pairs of data.
-- With nothing new and most of the lease left, this only reads.
local id, lease, progress = ARGV[1], tonumber(ARGV[3]), ARGV[4]
local job = held(id, ARGV[2])
if not job then return 'lost' end
if progress ~= '' or #ARGV > 5 or redis.call('ZSCORE', LEASES, id) - now < lease * 0.85 then
  withdraw(id)
  redis.call('ZADD', LEASES, whole(now + lease), id)
  if progress ~= '' then
    redis.call('HSET', job_key(id), 'progress', progress)
    emit(id, 'progress', progress)
  end
  set_pairs(job_key(id), 6, 5 + 2 * ARGV[5])
  set_pairs(data_key(id), 6 + 2 * ARGV[5], #ARGV)
end
return job.cancel and 'cancel' or 'held'

-- End a job: its state and last progress, then a count of field pairs, then pairs of data.
local id, state, progress = ARGV[1], ARGV[3], ARGV[4]
local job = held(id, ARGV[2])
if not job then return 0 end
withdraw(id)
if progress ~= '' then
  redis.call('HSET', job_key(id), 'progress', progress)
  emit(id, 'progress', progress)
end
set_pairs(job_key(id), 6, 5 + 2 * ARGV[5])
set_pairs(data_key(id), 6 + 2 * ARGV[5], #ARGV)
conclude(job, state)
return 1

-- End a queued job. Ask the worker of a running one to stop, or with 'force' end it without that worker.
local job = load(ARGV[1])
if not job or (job.state ~= 'queued' and job.state ~= 'running') then return 0 end
redis.call('HDEL', key('job', job.id), 'cancel')
redis.call('HSET', key('job', job.id), 'cancel', 1)
if job.state == 'queued' or ARGV[2] == 'force' then
  conclude(job, 'cancelled')
  dispatch()
end
return 1

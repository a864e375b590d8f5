-- Turn a job's plain data of format 1 into blobs. What a worker has replaced meanwhile stays as it is.
local sent = cjson.decode(ARGV[1])
local job, blobs = load(sent.id), sent_blobs(sent.digests)
if not job or redis.call('UNLINK', key('data', job.id)) == 0 then return 0 end
for position = 1, #sent.blobs, 2 do
  if redis.call('HEXISTS', key('blobs', job.id), sent.blobs[position]) == 0 then
    hold(job, {sent.blobs[position], sent.blobs[position + 1]}, blobs)
  end
end
charge_job(job, JOB_BYTES)
return 1

-- Store jobs, all or none.
local sent = cjson.decode(ARGV[1])
local owner, batch, claim, blobs = sent.owner, sent.batch, sent.claim, sent_blobs(sent.digests)

if claim ~= '' then
  local earlier = redis.call('HMGET', claim, 'digest', 'id')
  if earlier[1] then return {earlier[1] == sent.digest and 'repeat' or 'conflict', earlier[2]} end
end
local queued = redis.call('ZCARD', key('index', owner, 'state:queued'))
if sent.max_queued > 0 and queued + #sent.jobs > sent.max_queued then return {'full'} end

local bytes = 0
for _, entry in ipairs(sent.jobs) do bytes = bytes + JOB_BYTES + entry.bytes end
local refusal = want_of_room(owner, bytes, blobs, sent.max_storage)
if refusal then return refusal end

local sequence = redis.call('INCRBY', key('sequence'), #sent.jobs) - #sent.jobs
local first = batch ~= '' and batch or sent.jobs[1].id
redis.call('HSET', STORAGE, 'limit', sent.max_storage)
if claim ~= '' then redis.call('HSET', claim, 'digest', sent.digest, 'id', first) end
if batch ~= '' then redis.call('HSET', key('batch', batch), 'owner', owner) end

for number, entry in ipairs(sent.jobs) do
  local hash = key('job', entry.id)
  local job = {id = entry.id, owner = owner, kind = entry.kind, attempt = 0, batch = batch ~= '' and batch}
  job.sequence, job.rank = whole(sequence + number), whole(now + entry.offset)
  redis.call('HSET', hash, 'id', job.id, 'owner', owner, 'sequence', job.sequence, 'created_at', whole(now),
    'rank', job.rank, 'attempt', 0, unpack(entry.fields))
  if claim ~= '' then redis.call('HSET', hash, 'idempotency', claim) end
  charge_job(job, JOB_BYTES + entry.bytes)
  hold(job, entry.blobs, blobs)
  for name in string.gmatch(redis.call('HGET', hash, 'indexes'), '%S+') do
    redis.call('ZADD', key('index', owner, name), job.sequence, job.id)
  end
  enter(job, 'queued')
end
dispatch()
return {'stored', first, redis.call('HGETALL', key('job', sent.jobs[1].id))}

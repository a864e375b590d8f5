-- Store jobs, all or none. After the head, each job is: id, offset of its rank, request, count, field pairs.
local owner, batch, claim, digest, room, count = ARGV[1], ARGV[2], ARGV[3], ARGV[4], tonumber(ARGV[5]), tonumber(ARGV[6])

if claim ~= '' then
  local earlier = redis.call('HMGET', claim, 'digest', 'id')
  if earlier[1] then return {earlier[1] == digest and 'repeat' or 'conflict', earlier[2]} end
end
if room > 0 and redis.call('ZCARD', index_key(owner, 'state:queued')) + count > room then return {'full'} end

local sequence = redis.call('INCRBY', PREFIX .. 'sequence', count) - count
local first = batch ~= '' and batch or ARGV[7]
if claim ~= '' then redis.call('HSET', claim, 'digest', digest, 'id', first) end
if batch ~= '' then redis.call('HSET', PREFIX .. 'batch:' .. batch, 'owner', owner) end

local position = 7
for number = 1, count do
  local id, last = ARGV[position], position + 3 + 2 * ARGV[position + 3]
  local key = job_key(id)
  set_pairs(key, position + 4, last)
  redis.call('HSET', key, 'id', id, 'owner', owner, 'sequence', whole(sequence + number), 'created_at', whole(now),
    'rank', whole(now + ARGV[position + 1]), 'attempt', 0)
  if claim ~= '' then redis.call('HSET', key, 'idempotency', claim) end
  redis.call('HSET', data_key(id), 'request', ARGV[position + 2])
  local job = {id = id, owner = owner, attempt = 0, batch = batch ~= '' and batch}
  job.sequence, job.rank = unpack(redis.call('HMGET', key, 'sequence', 'rank'))
  for name in string.gmatch(redis.call('HGET', key, 'indexes'), '%S+') do
    redis.call('ZADD', index_key(owner, name), job.sequence, id)
  end
  enter(job, 'queued')
  position = last + 1
end
return {'stored', first, missing_wake_ups(), redis.call('HGETALL', job_key(ARGV[7]))}
